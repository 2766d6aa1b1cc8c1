"""A cursor over the tokens of a program. Loops and calls move it back, so no tree is built."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_TOKEN = re.compile(
    r"""\s*(
        [^\W\d]\w* | [][(){},;@] | \$\d+
      | 0[xXoObB][0-9a-fA-F_]+ | (?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?
      | "[^"\n]*" | '[^'\n]*'
      | -> | \+\+ | && | \|\| | (?:\*\*|<<|>>|[-+*/%&|^<>=!])=? | \S | \Z
    )""",
    re.VERBOSE,
)


class InvalidQasmError(Exception):
    """The program breaks a rule of the language."""


class UnsupportedQasmError(Exception):
    """The program uses a feature, which the message names, that is not read."""


class QasmLimitError(Exception):
    """The program is over a limit."""


class TokenCursor:
    """``next`` is the token ahead, empty at the end; ``place`` is where the last one taken ends."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.seek(0)

    def seek(self, place: int) -> None:
        """Go to a ``place`` that was noted earlier."""
        self.next, self._end = "", place
        self.take()

    def take(self) -> str:
        """Return the next token, and move past it."""
        taken, self.place = self.next, self._end
        match = _TOKEN.match(self._text, self._end)
        assert match is not None
        self.next, self._end = match[1], match.end()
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
        found = repr(self.next) if self.next else "the end of the file"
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

    def rest_of_line(self) -> str:
        """Take the text up to the end of the line."""
        end = self._text.find("\n", self.place)
        rest = self._text[self.place : end if end >= 0 else None]
        self.seek(self.place + len(rest))
        return rest

    def skip_statement(self) -> list[str]:
        """Move past one statement or block without running it, and return the tokens in it."""
        first, seen = self.next, []
        if first in ("if", "while", "for"):
            while self.next not in ("in" if first == "for" else "(", ""):
                self.take()
            self.accept("in")
            seen = self._skip_until(")", "]", "}") if self.next in "([{" else [self.take()]
            seen += self.skip_statement()
            return seen + self.skip_statement() if first == "if" and self.accept("else") else seen
        return self._skip_until("}" if first in ("{", "box", "switch") else ";")

    def _skip_until(self, *ends: str) -> list[str]:
        depth, seen = 0, []
        while token := self.take():
            seen.append(token)
            depth += (token in "([{") - (token in ")]}")
            if depth <= 0 and token in ends:
                return seen
        raise InvalidQasmError(f"the file ends before the closing {ends[-1]!r}")

    @contextmanager
    def visiting(self, place: int) -> Iterator[None]:
        """Read from another place, then come back; after an error, stay where it was."""
        back = self.place
        self.seek(place)
        yield
        self.seek(back)

    @property
    def line(self) -> int:
        """The line of the last token taken."""
        return self._text.count("\n", 0, self.place) + 1
