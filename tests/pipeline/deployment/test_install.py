"""Installed outside the checkout, `genevote run` finds its workflow and all that it needs."""

import os
import shutil
import subprocess
import sys

import pytest

pytestmark = [pytest.mark.deployment, pytest.mark.xdist_group("install")]

RUN = (
    "run matrix.tsv --samples samples.tsv --column group --control a --case b --out results "
    "--scheme bagging --permutations 10"
)


def call(*words, cwd=None):
    alone = os.environ | {"PYTHONPATH": ""}
    done = subprocess.run(words, cwd=cwd, env=alone, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_after_an_install(project, root, environment, source):
    requirement = f"git+{root.as_uri()}"
    if source == "wheel":
        # By way of the source distribution, which must then be complete too.
        call(sys.executable, "-m", "build", "--outdir", project.folder / "dist", root)
        (requirement,) = project.folder.glob("dist/*.whl")
    pip = (environment / "bin/python", "-m", "pip")
    call(*pip, "uninstall", "--yes", "genevote")
    call(*pip, "install", "--constraint", root / "envs/constraints.txt", requirement)

    def run(*options):
        return call(environment / "bin/genevote", *RUN.split(), *options, cwd=project.folder)

    assert "genes are called" in run("--pseudosamples", "6")
    project.assert_votes_match_analyze()
    assert (project.folder / "results/report.html").is_file()
    (log,) = project.folder.glob("results/.snakemake/log/*")
    assert str(environment) in log.read_text()
    assert str(root / "Snakefile") not in log.read_text()

    assert list(environment.rglob("genevote/bundled/profiles/slurm/config.yaml"))
    if source == "wheel":
        script = shutil.copy(root / "scripts/tests/limma.R", project.folder)
        assert "genes are called" in run("--statistic", script, "--pseudosamples", "1")
