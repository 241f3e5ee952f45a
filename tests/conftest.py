import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the real data and R's answers in ../shared")
    return SHARED


@cache
def _r_has(package):
    if shutil.which("Rscript") is None:
        return False
    check = f"quit(status = !nzchar(system.file(package = '{package}')))"
    return subprocess.run(["Rscript", "-e", check], check=False).returncode == 0


@pytest.fixture(scope="session")
def need_r():
    """Call it with R package names: skips the test unless R has them all."""

    def need(*packages):
        for package in packages or ("base",):
            if not _r_has(package):
                pytest.skip(f"needs R with the package {package}")

    return need


@pytest.fixture(scope="session")
def run_r(need_r):
    """Call it with R code and its command-line arguments: returns what R printed."""

    def run(code, *arguments, packages=()):
        need_r(*packages)
        command = ["Rscript", "-", *map(str, arguments)]
        done = subprocess.run(command, input=code, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
