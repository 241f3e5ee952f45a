"""A real file system that fills up, at one stage of a run after another."""

import subprocess

import pytest

pytestmark = pytest.mark.deployment


@pytest.fixture
def resize(project):
    """Makes the output folder a small file system of its own, and returns a way to resize it."""
    disk = project.folder / "results"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "tmpfs", disk], check=False).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield lambda kb: subprocess.run(["mount", "-o", f"remount,size={kb}k", disk], check=True)
    subprocess.run(["umount", disk], check=True)


def test_a_full_disk_is_named_and_leaves_only_whole_files(project, resize):
    project.genevote(out="roomy").succeeds()
    refusals = 0
    for kb in (8, 40, 70, 110, 160, 220, 300, 400, 600, 1000, 20_000):
        resize(kb)
        run = project.genevote().wait()
        for name in project.visible_files():
            assert not name.endswith(".partial")
            if name.endswith((".tsv", ".txt", ".json", ".png", ".rnk", ".h5")):
                whole = project.folder / name.replace("results", "roomy", 1)
                assert (project.folder / name).read_bytes() == whole.read_bytes(), name
        if run.process.exitcode == 0:
            break
        run.is_refused("Free some space")
        assert len(run.text.splitlines()) == 1, run.text
        refusals += 1
    run.succeeds()
    assert refusals >= 8
    project.assert_votes_match_analyze()
