"""What the command line shows while it works."""

import ctypes
import os
import shutil
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..core.work import Product, Work

BAR = 24  # letters
REDRAW = 0.1  # seconds


def with_progress(work: Work[Product]) -> Product:
    """Run to the end. A terminal gets a progress bar; a log gets nothing."""
    is_shown, drawn = sys.stderr.isatty(), 0.0
    try:
        with closing(work):
            while True:
                fraction, stage = next(work)
                if is_shown and time.monotonic() > drawn + REDRAW:
                    drawn = time.monotonic()
                    _rewrite(f"[{'#' * round(fraction * BAR):<{BAR}}] {fraction:4.0%} {stage}")
    except StopIteration as done:
        return done.value
    finally:
        if is_shown:
            _rewrite("")


def _rewrite(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{line[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """For a long call that writes nothing. Python would not notice Ctrl-C until it returned."""
    before = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def quiet_blender() -> Iterator[None]:
    """Blender's own code prints a line for every tile and file, past `sys.stdout`."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
