"""A cursor over the tokens of a program. Loops and calls move it back, so no tree is built."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from .refusals import InvalidQasmError

T = TypeVar("T")

TYPES = ("bit", "bool", "int", "uint", "float", "angle", "duration")
MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
KEYWORDS = frozenset(
    {
        *TYPES,
        *MODIFIERS,
        *("OPENQASM", "include", "pragma", "defcalgrammar", "def", "cal", "defcal", "gate"),
        *("extern", "box", "let", "break", "continue", "if", "else", "end", "return", "for"),
        *("while", "in", "switch", "case", "default", "nop", "input", "output", "const"),
        *("readonly", "mutable", "qreg", "qubit", "creg", "complex", "array", "void", "stretch"),
        *("gphase", "durationof", "delay", "reset", "measure", "barrier", "true", "false", "im"),
    }
)

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_PRAGMA = re.compile(r"#? *pragma\b")
_TOKEN = re.compile(
    r"""\s*(
        [][(){},;@] | (?:\#\ *)?pragma\b[^\n\r]* | [^\W\d]\w* | \$\d+
      | 0[xXoObB][0-9a-fA-F_]+ | (?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?
      | "[^"\n]*" | '[^'\n]*'
      | -> | \+\+ | && | \|\| | (?:\*\*|<<|>>|[-+*/%&|^<>=!])=? | \S | \Z
    )""",
    re.VERBOSE,
)


class TokenCursor:
    """The tokens of a text. A pragma is one token, up to the end of its line.

    Attributes:
        next: The token ahead; empty at the end.
        place: Where the last token taken ends.
        reads: How many tokens were read for the first time.
        rereads: How many were read again.
    """

    def __init__(self, text: str) -> None:
        self.text, self.reads, self.rereads, self._furthest = text, 0, 0, -1
        self._skipped: dict[int, tuple[int, list[str]]] = {}
        self.seek(0)

    def seek(self, place: int) -> None:
        """Go to a ``place`` that was noted earlier."""
        self.next, self._end = "", place
        self.take()

    def take(self) -> str:
        """Return the next token, and move past it."""
        taken, self.place = self.next, self._end
        match = _TOKEN.match(self.text, self._end)
        assert match is not None
        self.next, self._end = match[1], match.end()
        if self._end > self._furthest:
            self._furthest = self._end
            self.reads += 1
        else:
            self.rereads += 1
        return taken

    def accept(self, token: str) -> bool:
        """Move past the token if it comes next, and say whether it did."""
        if self.next != token:
            return False
        self.take()
        return True

    def expect(self, token: str) -> None:
        """Move past a token that must come next."""
        if self.next != token:
            raise self.unexpected(repr(token))
        self.take()

    def name(self) -> str:
        """Take an identifier."""
        if not self.next.isidentifier():
            raise self.unexpected("a name")
        return self.take()

    def unexpected(self, wanted: str) -> InvalidQasmError:
        """Return the error for the token ahead."""
        found = repr(self.next[:40]) if self.next else "the end of the file"
        if wanted != "';'":  # which belongs to the line before
            self.take()
        return InvalidQasmError(f"expected {wanted}, not {found}")

    def listed(self, item: Callable[[], T], end: str) -> list[T]:
        """Read items with commas between them, and the token that closes the list."""
        items = []
        while self.next != end:
            items.append(item())
            if not self.accept(","):
                break
        self.expect(end)
        return items

    def skip_statement(self) -> list[str]:
        """Move past one statement or block without running it, and return the tokens in it."""
        if (start := self.place) in self._skipped:
            end, seen = self._skipped[start]
            self.seek(end)
            return seen
        first = self.next
        if first in ("if", "while", "for"):
            seen = [self.take()]
            if first == "for":
                seen += self._skip_until("in")
            is_named = first == "for" and self.next.isidentifier()
            seen += [self.take()] if is_named else self.skip_brackets()
            while first == "for" and self.next == "[":
                seen += self.skip_brackets()
            seen += self.skip_statement()
            if first == "if" and self.accept("else"):
                seen += self.skip_statement()
        elif is_pragma(first):
            seen = [self.take()]
        else:
            seen = self._skip_until("}" if first in ("{", "box", "switch") else ";")
        self._skipped[start] = self.place, seen
        return seen

    def skip_brackets(self) -> list[str]:
        """Move past the bracket ahead and what it encloses, and return those tokens."""
        if self.next not in _CLOSING:
            raise self.unexpected("an opening bracket")
        return self._skip_until(_CLOSING[self.next])

    def _skip_until(self, end: str) -> list[str]:
        awaited, seen = [], []
        while token := self.take():
            seen.append(token)
            if token in _CLOSING:
                awaited.append(_CLOSING[token])
            elif token in ")]}" and (not awaited or awaited.pop() != token):
                raise InvalidQasmError(f"{token!r} closes no bracket")
            if token == end and not awaited:
                return seen
        raise InvalidQasmError(f"the file ends before the closing {end!r}")

    @contextmanager
    def visiting(self, place: int) -> Iterator[None]:
        """Read from another place, then come back; after an error, stay where it was."""
        back = self.place
        self.seek(place)
        yield
        self.seek(back)

    def line(self, place: int | None = None) -> int:
        """Return the line of a place; by default, of the last token taken."""
        return self.text.count("\n", 0, self.place if place is None else place) + 1


def is_pragma(token: str) -> bool:
    """Say whether a token is the line of a pragma."""
    return _PRAGMA.match(token) is not None
