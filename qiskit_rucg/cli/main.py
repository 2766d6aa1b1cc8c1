"""The entry point, and the exit status."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from .errors import InputError
from .options import parsed


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 if a verification fails, 2 for bad input and 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(argv)
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"qiskit-rucg: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("qiskit-rucg: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader has gone, and Python's last flush must not complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run(argv: Sequence[str] | None) -> int:
    """Qiskit takes a second to load, so that happens where Ctrl-C is caught."""
    args = parsed(argv)
    if args.command == "demo":
        from .demo import demo

        return demo()
    from .optimize import optimize

    return optimize(args)
