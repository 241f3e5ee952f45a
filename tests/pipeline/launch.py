"""Runs a command's real entry point in a process forked from one that has done the imports.

Those take three seconds, which is more than a whole run on the tests' data.
"""

import os
import resource
import runpy
import signal
import sys

job = globals()["job"]
os.chdir(job["cwd"])
os.environ.update(job["environment"])
output = os.open(job["output"], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)
for stream in (1, 2):
    os.dup2(output, stream)
if job["file_size_limit"]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (job["file_size_limit"],) * 2)
# A shell has its background jobs ignore interrupts, and the tests may be one.
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.argv = job["words"]
run = runpy.run_path if sys.argv[0].endswith(".py") else runpy.run_module
run(sys.argv[0], run_name="__main__")
