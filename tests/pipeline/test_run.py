"""`genevote run`, and the workflow's answers on real data."""

import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from dataclasses import fields

import h5py
import numpy as np
import pandas as pd
import pytest

from genevote import analyze
from genevote.cli import main
from genevote.options import Options


def test_the_prostate_votes_are_those_of_r(project, shared):
    data = shared / "data/prostate"
    run = project.genevote(
        matrix=data / "expression.tsv.gz",
        samples=data / "samples.tsv",
        control="healthy",
        case="cancer",
        statistic="pooled",
        scheme=None,
        permutations=None,
        rule="double_vote",
    ).succeeds()

    result = project.folder / "results/cancer_vs_healthy/max_contrast"
    reference = pd.read_table(shared / "reference/prostate.tsv.gz", index_col=0)
    votes = project.genes(result)["votes"]
    assert votes[reference.index].tolist() == reference["votes_pooled"].tolist()
    sizes = {"original": 59, "union": 166, "seconded": 139, "double_vote": 139}
    for name, size in sizes.items():
        assert len((result / f"gene_lists/{name}.txt").read_text().splitlines()) == size

    summary = json.loads((result / "summary.json").read_text())
    assert summary["B"] == 90
    digest = hashlib.sha256((data / "samples.tsv").read_bytes()).hexdigest()
    assert summary["inputs"]["samples"] == {"file": "samples.tsv", "sha256": digest}
    said = " ".join(run.text.split())
    assert summary["warnings"]
    assert all(warning in said for warning in summary["warnings"])
    assert "139 genes are called" in said
    assert len(run.text.splitlines()) < 25


def test_the_example_runs_from_its_config_and_agrees_with_analyze(project, root):
    shutil.copytree(root / "config", project.folder / "config")
    words = ("snakemake", "--snakefile", root / "Snakefile", "--cores", "2")
    project.start(*words, "--config", "statistic=pooled").succeeds()

    result = project.folder / "results/BCR_ABL_vs_NEG/max_contrast"
    genes = project.genes(result)
    assert (project.folder / "results/report.html").stat().st_size
    assert list(result.glob("plots/*.png"))

    matrix = pd.read_table(root / "config/example/expression.tsv.gz", index_col=0)
    sheet = pd.read_table(root / "config/example/samples.tsv", dtype=str)
    labels = sheet.set_index("sample")["mol.biol"]
    groups = [matrix.loc[:, labels == label] for label in ("NEG", "BCR/ABL")]
    assert [group.shape[1] for group in groups] == [42, 37]
    assert analyze(*groups, statistic="pooled", blocks=2).genes["in_original"].sum() == 251
    expected = analyze(*groups, statistic="pooled", adaptive=True).genes
    genes = genes.loc[expected.index]
    assert genes["votes"].tolist() == expected["votes"].tolist()
    # These groups are large enough to calibrate, so the stored null votes count here.
    assert genes["called"].tolist() == expected["called"].tolist() != genes["in_original"].tolist()
    pd.testing.assert_series_equal(genes["vote_fdr"], expected["vote_fdr"], rtol=1e-5)

    assert "Nothing to be done" in project.start(*words, "--config", "statistic=pooled").wait().text


def test_the_example_does_not_leak_into_a_users_config(project, root):
    shutil.copytree(root / "config", project.folder / "config")
    words = ("snakemake", "--snakefile", root / "Snakefile", "-n", "--configfile", "own.yaml")
    (project.folder / "own.yaml").write_text("matrix: matrix.tsv\n")
    project.start(*words).is_refused("own.yaml", "'contrasts' is missing")

    with (project.folder / "own.yaml").open("a") as file:
        file.write("contrasts: [{column: group, control: a, case: b}]\n")
    text = project.start(*words).succeeds().text
    assert "b_vs_a" in text
    assert "NEG" not in text
    assert "config/example" not in text


def test_awkward_paths_and_labels_stay_text(project):
    awkward = 'it\'s "{k}" <results> $(x) é'
    project.sheet["group"] = project.sheet["group"].replace("b", "../{b}")
    (project.folder / awkward).mkdir()
    flags = {"matrix": f"{awkward}/m {{0}}.tsv", "samples": f"{awkward}/s.tsv"}
    project.write_matrix(flags["matrix"])
    project.write_sheet(flags["samples"])
    flags |= {"out": f"{awkward}/{awkward}", "case": "../{b}"}
    project.genevote(**flags).succeeds()

    out = project.folder / flags["out"]
    (result,) = out.glob("[!.]*/bagging")
    project.sheet["group"] = project.sheet["group"].replace("../{b}", "b")
    project.assert_votes_match_analyze(result)
    summary = json.loads((result / "summary.json").read_text())
    assert summary["inputs"]["matrix"]["file"] == "m {0}.tsv"

    date = (out / "report.html").stat().st_mtime_ns
    recorded = json.loads((out / ".genevote/all.config.json").read_text())["command"]
    assert "genes are called" in project.start(*shlex.split(recorded)).succeeds().text
    assert (out / "report.html").stat().st_mtime_ns == date


def test_an_input_from_a_later_time_zone_is_read(project):
    os.utime(project.folder / "matrix.tsv", (time.time() + 7200,) * 2)
    project.genevote("--", "--until", "ingest").succeeds()
    assert (project.folder / "results/.genevote/dataset.h5ad").is_file()


def text_among_numbers(project):
    project.matrix = project.matrix.astype(object)
    project.matrix.loc["g7", "s3"] = "high"


def group_of_one(project):
    project.sheet.loc[["s4", "s7", "s10", "s13", "s16"], "group"] = "c"


def sample_not_in_matrix(project):
    del project.matrix["s4"]


@pytest.mark.parametrize(
    ("spoil", "flags", "phrases"),
    [
        (None, {"column": "grop"}, ["samples.tsv", "'grop'", "Did you mean 'group'"]),
        (None, {"case": "z"}, ["samples.tsv", "'z'", "'b'"]),
        (group_of_one, {}, ["samples.tsv", "'s1'", "at least two"]),
        (text_among_numbers, {}, ["matrix.tsv", "high"]),
        (sample_not_in_matrix, {}, ["matrix.tsv", "'s4'"]),
        (None, {"matrix": "absent.tsv"}, ["absent.tsv"]),
        (None, {"statistic": "absent.py"}, ["absent.py"]),
        (None, {"procedure": "locfdr"}, ["locfdr", "Choose"]),
        (None, {"scheme": "exhaustive", "max_lists": 35}, ["B = 36", "max_contrast"]),
        (None, {"level": "5%"}, ["level", "above 0 and below 1"]),
        (None, {"column": None}, ["--column", "genevote inspect"]),
        (None, {"out": "matrix.tsv"}, ["matrix.tsv", "Choose another"]),
    ],
)
def test_bad_input_gets_one_line_and_no_result(project, spoil, flags, phrases):
    if flags.get("procedure"):
        project.matrix = project.matrix[:20]
    if spoil:
        spoil(project)
    project.write_matrix()
    project.write_sheet()
    run = project.genevote(**flags).is_refused(*phrases)
    assert len(run.text.splitlines()) == 1
    assert project.visible_files() == []


def test_bad_input_is_as_plain_under_snakemake(project):
    good, bad = ({"column": "group", "control": "a", "case": case} for case in "bz")
    project.snakemake(contrasts=[good, bad]).is_refused("genevote: No sample is 'z'")
    assert not list(project.folder.glob("results/*/*/genes.tsv"))


def test_words_after_two_dashes_go_to_snakemake(project):
    text = project.genevote("--", "--dry-run").succeeds().text
    assert "dry-run" in text
    assert "Report:" not in text
    assert project.visible_files() == []
    project.genevote("--", "--no-such-flag").is_refused("Snakemake", "--no-such-flag")
    project.genevote("--", "--directory", "elsewhere").is_refused("run snakemake itself")


def test_a_closed_pipe_is_no_error_to_shout_about(project):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "genevote", "inspect", project.folder / "matrix.tsv"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_every_option_has_a_flag(capsys):
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    text = capsys.readouterr().out
    for option in fields(Options):
        assert f"--{option.name.replace('_', '-')}" in text


def test_a_list_file_explains_itself(first_run):
    genes = first_run.genes().query("in_original")
    with h5py.File(first_run.result / "lists/0.h5") as file:
        assert (file.attrs["format_version"], file.attrs["k"]) == (1, 0)
        directions = dict(zip(file["gene_ids"].asstr(), file["directions"], strict=True))
        low, high = file.attrs["cutoffs"]
    assert directions == np.sign(genes["statistic"]).to_dict()
    assert low < 0 < high

    with h5py.File(first_run.result / "lists/1.h5") as file:
        drawn = pd.Series(file["weights"][()], file["samples"].asstr()[()])
    assert drawn.groupby(first_run.sheet["group"]).sum().to_dict() == {"a": 6, "b": 6}
    assert drawn.max() > 1


def test_a_folder_with_a_profiles_name_does_not_hide_the_profile(project):
    (project.folder / "slurm").mkdir()
    words = ("--workflow-profile", "slurm", "--executor", "local", "--dry-run", "--verbose")
    assert "mem_mb=2048" in project.genevote("--", *words).succeeds().text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--workflow-profile slrum", "Did you mean 'slurm'?"),
        ("--profile empty", "no profile.yaml"),
        ("--workflow-profile broken", "Snakemake refuses its options"),
    ],
)
def test_a_profile_that_cannot_be_used_is_named(project, words, cause):
    for name in ("empty", "broken"):
        (project.folder / name).mkdir()
    (project.folder / "broken/config.yaml").write_text("jobs: [")
    project.genevote("--", *words.split()).is_refused(cause)
