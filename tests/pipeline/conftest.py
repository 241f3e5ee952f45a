import multiprocessing
import re
import runpy
import shutil
import time
from collections import Counter
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
CONTRAST = {"column": "group", "control": "a", "case": "b"}

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(
    [
        "snakemake.cli",
        "snakemake.workflow",
        "genevote.pipeline.steps.prepare",
        "genevote.pipeline.steps.votes",
    ]
)


@dataclass
class Run:
    process: multiprocessing.Process
    output: Path

    def wait(self):
        self.process.join(600)
        if self.process.is_alive():
            self.process.kill()
            pytest.fail(f"The run hangs:\n{self.text}")
        return self

    def wait_until(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert self.process.is_alive(), self.text
            assert time.monotonic() < deadline, self.text
            time.sleep(0.02)

    def succeeds(self):
        assert self.wait().process.exitcode == 0, self.text
        return self

    def is_refused(self, *phrases):
        assert self.wait().process.exitcode == 1, self.text
        for phrase in phrases:
            assert phrase in self.text
        assert not re.search(r'Traceback|File "', self.text), self.text
        return self

    @property
    def text(self):
        return self.output.read_text() if self.output.exists() else ""

    @property
    def jobs(self):
        """How many jobs of each rule Snakemake says that it ran."""
        return Counter(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", self.text))


class Project:
    """A folder with 200 genes in three groups of six, and the commands that a user runs there."""

    _numbers = count()

    def __init__(self, folder):
        self.folder = folder
        self.result = folder / "results" / "b_vs_a" / "bagging"
        self._runs = []
        random = np.random.default_rng(1)
        names = [f"s{j}" for j in range(18)]
        self.sheet = pd.DataFrame({"group": list("abc") * 6}, pd.Index(names, name="sample"))
        values = random.normal(size=(200, 18))
        values[:30, 1::3] += 2.5
        genes = pd.Index([f"g{i}" for i in range(200)], name="gene")
        self.matrix = pd.DataFrame(values.round(3), genes, names)

    def write_matrix(self, name="matrix.tsv"):
        self.matrix.to_csv(self.folder / name, sep="\t")

    def write_sheet(self, name="samples.tsv"):
        self.sheet[::-1].to_csv(self.folder / name, sep="\t")

    def start(self, *words, cwd=None, environment=(), file_size_limit=None):
        output = self.folder / f"output-{next(self._numbers)}.txt"
        job = {"words": list(map(str, words)), "cwd": cwd or self.folder, "output": output}
        job |= {"environment": environment, "file_size_limit": file_size_limit}
        process = FORKS.Process(target=runpy.run_path, args=(str(HERE / "launch.py"), {"job": job}))
        process.start()
        self._runs.append(process)
        return Run(process, output)

    def snakemake(self, *words, target="tables", file_size_limit=None, **settings):
        config = {"matrix": "matrix.tsv", "samples": "samples.tsv", "contrasts": [CONTRAST]}
        config |= {"scheme": "bagging", "pseudosamples": 6, "permutations": 10} | settings
        (self.folder / "mine.yaml").write_text(yaml.safe_dump(config))
        return self.start(
            *("snakemake", target, "--snakefile", HERE / "tables.smk", "--cores", "2"),
            *("--workflow-profile", ROOT / "profiles/default", "--configfile", "mine.yaml", *words),
            file_size_limit=file_size_limit,
        )

    def genevote(self, *words, **flags):
        given = {"samples": "samples.tsv", **CONTRAST, "out": "results", "scheme": "bagging"}
        given |= {"pseudosamples": 6, "permutations": 10} | flags
        matrix = given.pop("matrix", "matrix.tsv")
        flags = [f"--{name.replace('_', '-')}={v}" for name, v in given.items() if v is not None]
        return self.start("genevote", "run", matrix, *flags, *words)

    def genes(self, result=None):
        return pd.read_table((result or self.result) / "genes.tsv", index_col="gene")

    def assert_votes_match_analyze(self, result=None, **options):
        from genevote import analyze

        groups = [self.matrix.loc[:, self.sheet["group"] == label] for label in "ab"]
        options = {"scheme": "bagging", "pseudosamples": 6, "permutations": 10} | options
        expected = analyze(*groups, **options).genes
        found = self.genes(result).loc[expected.index]
        assert expected["votes"].any()
        for column in ("votes", "called"):
            assert found[column].tolist() == expected[column].tolist()
        np.testing.assert_allclose(found["vote_fdr"], expected["vote_fdr"], rtol=1e-5)

    def visible_files(self):
        paths = (path.relative_to(self.folder) for path in self.folder.glob("results/**/*"))
        shown = (path for path in paths if not path.parts[1].startswith("."))
        return sorted(str(path) for path in shown if (self.folder / path).is_file())

    def close(self):
        for process in self._runs:
            if process.is_alive():
                process.kill()


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def project(tmp_path):
    made = Project(tmp_path)
    made.write_matrix()
    made.write_sheet()
    yield made
    made.close()


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    made = Project(tmp_path_factory.mktemp("first_run"))
    made.write_matrix()
    made.write_sheet()
    assert made.snakemake().succeeds().jobs["make_list"] == 7
    return made


@pytest.fixture
def finished(first_run, tmp_path):
    """A copy, dates and all, of a project whose workflow has run once."""
    copy = Project(shutil.copytree(first_run.folder, tmp_path / "copy"))
    yield copy
    copy.close()
