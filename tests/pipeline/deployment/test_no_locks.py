"""File systems without locks, played by a library that makes every lock fail."""

import errno
import os
import subprocess
import sys

import pytest
from anndata import AnnData

pytestmark = pytest.mark.deployment

NO_LOCKS = "#include <errno.h>\nint flock(int file, int how) { errno = NUMBER; return -1; }"
RUN = (
    "-m genevote run data.h5ad --column group --control a --case b --out results "
    "--scheme bagging --pseudosamples 6 --permutations 10"
)


@pytest.mark.parametrize("number", [errno.ENOLCK, 524], ids=["NFS", "DVS"])
def test_an_h5ad_is_read_and_the_run_succeeds(project, number):
    library = project.folder / "no_locks.so"
    build = ["cc", "-shared", "-fPIC", f"-DNUMBER={number}", "-xc", "-", "-o", library]
    subprocess.run(build, input=NO_LOCKS, text=True, check=True)
    AnnData(project.matrix.T, obs=project.sheet).write_h5ad(project.folder / "data.h5ad")

    def python(*words):
        place = {"cwd": project.folder, "env": os.environ | {"LD_PRELOAD": str(library)}}
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, **place)

    assert f"errno = {number}" in python("-c", "import h5py; h5py.File('data.h5ad')").stderr
    done = python(*RUN.split())
    assert done.returncode == 0, done.stderr
    project.assert_votes_match_analyze()
