"""SIGTERM, with which a scheduler ends a job.

Snakemake's handler waits for a lock that the interrupted thread may hold, and then waits for good.
"""

import os
import signal
from collections.abc import Callable
from threading import Event, Thread, Timer, current_thread, main_thread

from genevote.pipeline.internals import Workflow

STATUS = 128 + signal.SIGTERM
FAREWELL = "genevote: Interrupted. The same command goes on from here."
_GRACE = 10  # seconds; Slurm kills after 30

was_asked = Event()


def take_over(run: Workflow) -> None:
    """Call once Snakemake has set its handler. A larger workflow keeps Snakemake's way to end."""
    if run.is_module:
        _handle(lambda: Thread(target=run.start_no_more_jobs).start())
    else:
        _handle(_interrupt)


def _handle(action: Callable[[], None]) -> None:
    if current_thread() is main_thread():
        signal.signal(signal.SIGTERM, lambda *_: action())


def _interrupt() -> None:
    """As Ctrl-C, which also cancels a cluster's jobs. A slow step is not waited for."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    was_asked.set()
    deadline = Timer(_GRACE, _leave)
    deadline.daemon = True
    deadline.start()
    raise KeyboardInterrupt


def _leave() -> None:
    try:
        os.write(2, f"{FAREWELL}\n".encode())
    finally:
        os._exit(STATUS)
