"""Saying on standard error what a long run is doing. A short run says nothing."""

from __future__ import annotations

import shutil
import sys
import threading
import time

TERMINAL_SECONDS = 1.0
LOG_SECONDS = 10.0


class ProgressLine:
    """A context. On a terminal one line is rewritten each second; a log gets a line every ten."""

    def __init__(self, subject: str, enabled: bool = True) -> None:
        self._subject, self._step = subject, "starting"
        self._enabled, self._is_terminal = enabled, sys.stderr.isatty()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def step(self, text: str) -> None:
        """Note what starts now."""
        self._step = text

    def __enter__(self) -> ProgressLine:
        if self._enabled:
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._done.set()
        if self._enabled:
            self._thread.join()

    def _report(self) -> None:
        start, shown = time.monotonic(), 0
        while not self._done.wait(TERMINAL_SECONDS if self._is_terminal else LOG_SECONDS):
            line = f"[{time.monotonic() - start:.0f} s] {self._subject}: {self._step}"
            if self._is_terminal:
                line = line[: shutil.get_terminal_size().columns - 1]
                print(f"\r{line:{shown}}", end="", file=sys.stderr, flush=True)
                shown = len(line)
            else:
                print(line, file=sys.stderr, flush=True)
        if shown:
            print(f"\r{'':{shown}}\r", end="", file=sys.stderr, flush=True)
