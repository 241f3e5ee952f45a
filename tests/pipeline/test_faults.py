"""Killed runs, busy folders, bad lists and writes that fail."""

import os
import shutil
import signal

import pytest

# Stands still from its 41st call, within the fourth list or so, while the file "hold" exists.
PAUSING_TEST = """
import itertools, pathlib, time
import numpy as np
from scipy.special import ndtr

folder = pathlib.Path({folder!r})
calls = itertools.count()

def p_values(values, samples):
    if next(calls) >= 40:
        while (folder / "hold").exists():
            (folder / "paused").touch()
            time.sleep(0.02)
    is_case = (samples["group"] == "case").to_numpy()
    return 2 * ndtr(-np.abs(values[:, is_case].mean(1) - values[:, ~is_case].mean(1)) / 0.6)
"""


def paused(project, command):
    (project.folder / "pausing.py").write_text(PAUSING_TEST.format(folder=str(project.folder)))
    (project.folder / "hold").touch()
    run = command("--cores", "1", statistic="pausing.py")
    run.wait_until((project.folder / "paused").exists)
    return run


def dates(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.h5")}


@pytest.mark.parametrize("way", ["snakemake", "genevote"])
def test_a_busy_folder_is_refused_and_a_killed_run_goes_on(project, way):
    command = getattr(project, way)
    first = paused(project, command)
    command(statistic="pausing.py").is_refused("Another run is using")

    first.process.kill()
    first.wait()
    kept = dates(project.result / "lists")
    assert len(kept) == 3
    half_written = project.result / "lists/.5.h5.0123456789ab.partial"
    half_written.write_bytes(b"\x89HDF")
    (project.folder / "hold").unlink()

    command("--cores", "1", statistic="pausing.py").succeeds()
    assert kept.items() < dates(project.result / "lists").items()
    assert not half_written.exists()
    project.assert_votes_match_analyze(statistic=str(project.folder / "pausing.py"))


def test_an_interrupt_ends_with_one_line(project):
    run = paused(project, project.genevote)
    os.kill(run.process.pid, signal.SIGINT)
    (project.folder / "hold").unlink()
    assert run.wait().process.exitcode == 130
    assert run.text.splitlines() == ["genevote: Interrupted. The same command goes on from here."]


def test_bad_lists_alone_are_computed_again(finished, project):
    lists = finished.result / "lists"
    expected = {
        path: path.read_bytes() for path in (finished.result / "genes.tsv", *lists.iterdir())
    }
    project.matrix.iloc[0, 0] += 0.001
    project.write_matrix()
    project.snakemake(pseudosamples=1).succeeds()
    before = dates(lists)
    shutil.copy(project.result / "lists/0.h5", lists)
    shutil.copy(lists / "1.h5", lists / "3.h5")
    (lists / "5.h5").write_bytes((lists / "5.h5").read_bytes()[:-100])

    finished.snakemake().succeeds()
    assert {path: path.read_bytes() for path in expected} == expected
    assert {name for name, _ in before.items() - dates(lists).items()} == {"0.h5", "3.h5", "5.h5"}


def test_a_write_that_fails_leaves_no_half_of_a_result(finished):
    limit = (finished.result / "votes.h5").stat().st_size - 1
    assert (finished.result / "genes.tsv").stat().st_size < limit
    finished.snakemake(rule="union", file_size_limit=limit).is_refused("Cannot write", "votes.h5")
    assert all("/lists/" in name for name in finished.visible_files())

    assert finished.snakemake(rule="union").succeeds().jobs["make_list"] == 0
    finished.assert_votes_match_analyze(rule="union")
