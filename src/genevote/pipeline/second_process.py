"""A second process that draws some of the figures, which are a third of a small run.

matplotlib holds Python's lock, so a thread would not help. The process is only ever a help: what it
fails to draw is drawn here, where an error can be reported. It ends when its input does.
"""

import json
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread

_PROGRAM = "from genevote.pipeline.steps.plots import serve; serve()"
_LARGEST_CONTRAST = 50_000_000  # bytes, since it takes a copy

_is_allowed = False
_process: Popen[str] | None = None


@contextmanager
def allowed(has_spare_core: bool) -> Iterator[None]:
    global _is_allowed, _process
    _is_allowed = has_spare_core
    try:
        yield
    finally:
        if _process:
            _process.kill()
            with suppress(OSError):
                _process.communicate()
        _is_allowed, _process = False, None


def wake(contrast_file: str) -> None:
    """Call well before `sharing`: its imports take a second."""
    global _process
    if _is_allowed and not _process and _is_small(contrast_file):
        with suppress(OSError):
            # -P, so that no file in the output folder is taken for a module.
            command = [sys.executable, "-P", "-c", _PROGRAM]
            _process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, text=True)


@contextmanager
def sharing(names: Iterable[str], files: Sequence[str]) -> Iterator[Iterator[str]]:
    """The figures that the process leaves to the caller. `files` start with the contrast's."""
    left = deque(names)
    asking = Thread(target=_hand_over, args=(left, files), daemon=True)

    def ours() -> Iterator[str]:
        yield from _taken(left)
        asking.join()
        yield from _taken(left)

    asking.start()
    try:
        yield ours()
    finally:
        left.clear()
        asking.join()


def _hand_over(left: deque[str], files: Sequence[str]) -> None:
    process = _process
    if not (process and process.stdin and process.stdout and _is_small(files[0])):
        return
    for name in _taken(left):
        with suppress(OSError, ValueError):  # it has ended
            print(json.dumps([name, *files]), file=process.stdin, flush=True)
            if process.stdout.readline() == f"{name}\n":
                continue
        process.kill()
        left.append(name)
        return


def _taken(left: deque[str]) -> Iterator[str]:
    with suppress(IndexError):
        while True:
            yield left.popleft()


def _is_small(contrast_file: str) -> bool:
    return Path(contrast_file).stat().st_size <= _LARGEST_CONTRAST
