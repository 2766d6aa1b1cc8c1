"""The one error that the command reports without a traceback."""

from __future__ import annotations

from pathlib import Path


class InputError(Exception):
    """Something is wrong with a file or an option; the message is one line that names it."""

    def __init__(self, source: Path | str, cause: object) -> None:
        if isinstance(cause, OSError):
            cause = cause.strerror or cause
        text = " ".join(str(getattr(cause, "message", None) or cause).split())
        super().__init__(f"{source}: {text[:300] or type(cause).__name__}")
