"""Run genevote with these arguments, then print each step's seconds and peak memory as JSON.

The steps of one analysis follow each other in one process. Linux lets a process reset its own
peak, so a step's figure is that of the whole process while the step runs. On a Mac it is the
peak so far.
"""

import json
import re
import resource
import sys
import time
from pathlib import Path
from threading import Lock

from genevote.cli import main
from genevote.pipeline import step


class Watch:
    def __init__(self, run):
        self.steps = {}
        self._run, self._lock = run, Lock()
        self._current, self._started = "start-up", time.perf_counter()

    def __call__(self, function, *arguments, **keywords):
        self.enter(function.__name__)
        self._run(function, *arguments, **keywords)

    def enter(self, name):
        """A step lasts until the next begins, so it includes Snakemake's work and imports."""
        with self._lock:
            if name == self._current:
                return
            now = time.perf_counter()
            seconds, peak = self.steps.get(self._current, (0, 0))
            self.steps[self._current] = seconds + now - self._started, max(peak, _take_peak())
            self._current, self._started = name, now


def _take_peak():
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    kibibytes = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    Path("/proc/self/clear_refs").write_text("5")
    return int(kibibytes) * 1024


if __name__ == "__main__":
    watch = step.run_parallel_step = Watch(step.run_parallel_step)
    status = main(sys.argv[1:])
    watch.enter(None)
    print(json.dumps(watch.steps))
    sys.exit(status)
