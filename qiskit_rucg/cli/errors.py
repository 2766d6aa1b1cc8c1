"""The one error that the command reports without a traceback."""

from __future__ import annotations

from pathlib import Path

from ..wording import printable


class InputError(Exception):
    """Something is wrong with a file or an option; the message is one line that names it."""

    def __init__(self, source: Path | str, cause: object) -> None:
        if isinstance(cause, OSError):
            cause = cause.strerror or cause
        self.cause = one_line(str(getattr(cause, "message", None) or cause)) or type(cause).__name__
        super().__init__(f"{name_of(source)}: {self.cause}")


def one_line(text: str) -> str:
    """Return the start of a message, on one line and safe to print."""
    return printable(" ".join(text.split())[:300])


def name_of(source: Path | str) -> str:
    """Return how messages name a file or an option."""
    return "standard input" if source == Path("-") else printable(str(source))
