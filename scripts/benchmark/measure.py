"""Time a command in a process of its own."""

import os
import platform
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from statistics import median
from tempfile import mkdtemp

HERE = Path(__file__).resolve().parent
MEGABYTE = 1e6
GROUPS = ("group", "healthy", "cancer")


@dataclass(frozen=True)
class Usage:
    seconds: float
    printed: str


@dataclass(frozen=True)
class Bench:
    scratch: Path
    cores: int
    repeats: int

    def new_folder(self):
        return Path(mkdtemp(dir=self.scratch))

    def typical(self, timing):
        return median(timing() for _ in range(self.repeats))

    def genevote(self, data, out, *options, groups=GROUPS, through=("-m", "genevote")):
        """`data` are the arguments that name the input files."""
        contrast = map("--{}={}".format, ("column", "control", "case"), groups)
        command = [*through, "run", *data, *contrast, "--out", out, "--cores", self.cores]
        return measure(sys.executable, *command, *options)

    def snakemake(self, snakefile, folder, *options):
        command = ["-m", "snakemake", "--snakefile", HERE / snakefile, "--directory", folder]
        return measure(sys.executable, *command, "--cores", self.cores, *options)


def measure(*command):
    words = [str(word) for word in command]
    # Snakemake starts a script: job with the first python on the PATH.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # An installed package has its bytecode, so a checkout may keep its own too.
    environment = os.environ | {"PATH": path, "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"This failed: {shlex.join(words)}\n{done.stderr}")
    return Usage(seconds, done.stdout)


def machine(cores):
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    names = ("genevote", "numpy", "snakemake")
    software = ", ".join(f"{name} {version(name)}" for name in names)
    return (
        f"Measured on {cores} cores of {_processor()} ({platform.machine()}), with {memory:.0f} "
        f"GiB and a load of {os.getloadavg()[0]:.1f} at the start; {platform.system()}, "
        f"Python {platform.python_version()}, {software}."
    )


def _processor():
    try:
        lines = measure("lscpu").printed.splitlines()
    except FileNotFoundError:
        lines = []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("Model name")]
    return models[0] if models else platform.processor() or "an unknown processor"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def duration(seconds):
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    return f"{seconds * 1000:.3g} ms" if abs(seconds) < 0.1 else f"{seconds:.3g} s"


def verdict(holds):
    return "met" if holds else "**missed**"
