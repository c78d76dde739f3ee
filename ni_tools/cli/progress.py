"""One line of progress on a terminal. Quick work shows none."""

from __future__ import annotations

import os
import sys
import threading
import time

from ni_tools.errors import printable

DELAY_SECONDS = 0.3
REFRESH_SECONDS = 0.1


class Progress:
    def __init__(self, name: str, enabled: bool) -> None:
        self._name = name
        self._enabled = enabled
        self._text = ""
        self._stopped = threading.Event()
        self._painter: threading.Thread | None = None

    def show(self, text: str) -> None:
        self._text = text
        if self._enabled and not self._painter:
            self._painter = threading.Thread(target=self._paint, daemon=True)
            self._painter.start()

    def stop(self) -> None:
        self._enabled = False
        self._stopped.set()
        if self._painter:
            self._painter.join()

    def _paint(self) -> None:
        started = time.monotonic()
        wait = DELAY_SECONDS
        longest = 0
        while not self._stopped.wait(wait):
            width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            line = printable(f"{self._name}: {time.monotonic() - started:.1f} s, {self._text}")[:width]
            wait = REFRESH_SECONDS
            longest = min(width, max(longest, len(line)))
            print("\r" + line.ljust(longest), end="", file=sys.stderr, flush=True)
        if longest:
            print("\r" + " " * longest + "\r", end="", file=sys.stderr, flush=True)
