import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from genevote.cli import main
from genevote.pipeline.config import parse_config
from genevote.pipeline.study_config import parse_study

QUICK = ["--scheme", "max_contrast", "--blocks", "3", "--permutations", "10", "--cores", "2"]


def study(folder, *words):
    command = [sys.executable, "-m", "genevote", "study", "--out", "out", *QUICK, *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_more_runs_reuse_the_finished_batches_and_the_table_sums_them_up(tmp_path):
    study(tmp_path, "--scenario", "gaussian_5", "--runs", "10")
    first = tmp_path / "out/.genevote/study/gaussian_5/1-10.tsv"
    written = first.stat().st_mtime_ns
    said = study(tmp_path, "--scenario", "gaussian_5", "--runs", "12")
    assert first.stat().st_mtime_ns == written

    folder = tmp_path / "out/study"
    runs = pd.read_table(folder / "runs.tsv")
    table = pd.read_table(folder / "study.tsv", index_col="rule")
    assert list(table.index) == [
        "base",
        "wilcoxon",
        "union",
        "seconded",
        "double_vote",
        "calibrated",
    ]
    union, base = runs[runs["rule"] == "union"], runs[runs["rule"] == "base"]
    assert union["run"].tolist() == list(range(1, 13))
    expected = {
        "afdr": np.mean(union["afdr"]),
        "afdr_se": stats.sem(union["afdr"]),
        "gain": np.mean(union["adp"]) - np.mean(base["adp"]),
        "top_adp": np.mean(union["top_adp"]),
    }
    assert table.loc["union", list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    assert f"{table.loc['base', 'adp']:.3f} / {table.loc['base', 'afdr']:.3f}" in said
    assert json.loads((folder / "study.json").read_text())["format_version"] == 1
    assert (folder / "study.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "study.pdf").read_bytes().startswith(b"%PDF")


def test_a_users_matrix_gets_effects_planted_in_its_residuals(tmp_path):
    names = [f"s{j}" for j in range(25)]
    values = np.random.default_rng(0).normal(size=(600, 25)).round(3)
    genes = [f"g{i}" for i in range(600)]
    pd.DataFrame(values, genes, names).to_csv(tmp_path / "m.csv")
    pd.DataFrame({"id": names, "kind": ["a"] * 12 + ["b"] * 13}).to_csv(
        tmp_path / "s.csv", index=False
    )
    contrast = ["--column", "kind", "--control", "a", "--case", "b"]
    study(tmp_path, "m.csv", "--samples", "s.csv", *contrast, "--runs", "3")

    table = pd.read_table(tmp_path / "out/study/study.tsv").query("rule == 'calibrated'")
    assert table["title"].tolist() == ["Real residuals, 12 v 13", "Real residuals, 10 v 10"]
    assert table["adp"].between(0.15, 0.8).all()

    cut = ["--scenario", "null_split", "--scenario", "planted_3", "--adaptive"]
    said = study(tmp_path, "m.csv", "--samples", "s.csv", *contrast, "--runs", "3", *cut)
    table = pd.read_table(tmp_path / "out/study/study.tsv").query("rule == 'calibrated'")
    assert table["title"].tolist() == ["Null split, 6 v 6", "Planted, 3 v 3"]
    assert table["found"].tolist() == pytest.approx([0, 60 * table["adp"].iloc[1]], rel=1e-3)
    assert "the share of runs that call any" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--scenario", "gausian_10"], "gaussian_10"),
        (["--scenario", "residuals"], "needs real data"),
        (["--scenario", "pairs", "--statistic", "wilcoxon"], "cannot use pairs"),
        (["--runs", "1"], "2 or more"),
        (["--column", "kind"], "--column needs a MATRIX"),
    ],
)
def test_a_study_that_cannot_run_is_refused_before_any_work(tmp_path, capsys, words, cause):
    assert main(["study", "--out", str(tmp_path / "out"), *words]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_study_takes_the_configs_options_but_compares_every_scheme():
    top = {"scheme": "bagging", "statistic": "welch", "level": 0.05}
    parsed = parse_study(parse_config(top | {"study": {"level": 0.2}}))
    assert parsed.schemes == ("max_contrast", "bagging", "subagging", "exhaustive")
    assert (parsed.options.statistic, parsed.options.level) == ("welch", 0.2)
    assert "gaussian_10" in parsed.scenarios
    assert "pairs" not in parsed.scenarios
