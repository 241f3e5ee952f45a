"""Faults and inputs that take whole runs, with their plots and report, to show."""

import html

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.deployment


def test_nothing_of_the_old_votes_stands_beside_new_tables(project):
    project.genevote().succeeds()
    whole = project.visible_files()
    stop = ("--", "--until", "count_votes", "--forcerun", "count_votes")
    project.genevote(*stop, rule="union").succeeds()
    left = {name.split("/")[-1] for name in project.visible_files() if "lists/" not in name}
    assert left == {"genes.tsv", "thresholds.tsv", "summary.json", "votes.h5"}
    project.genevote(rule="union").succeeds()
    assert project.visible_files() == whole


def test_a_run_that_stops_after_a_new_matrix_leaves_the_old_tables_marked(project):
    project.genevote().succeeds()
    before = project.genes()
    project.matrix.iloc[50:60, 1::3] += 4
    project.write_matrix()
    project.genevote("--", "--until", "plan").succeeds()
    assert project.genes().equals(before)
    assert (project.result / "OUT_OF_DATE.txt").exists()
    assert not (project.folder / "results/report.html").exists()

    project.genevote().succeeds()
    project.assert_votes_match_analyze()
    assert not (project.result / "OUT_OF_DATE.txt").exists()


@pytest.mark.parametrize("matrix", ["per {sample}", "counts/*.txt"])
def test_a_config_of_per_sample_files_runs_and_follows_each(project, matrix):
    counts = (50 * 2**project.matrix).round().astype(int)
    folder = project.folder / matrix.split("/")[0]
    folder.mkdir()
    for name, column in counts.items():
        column.to_csv(folder / f"{name}.txt", sep="\t", header=False)
    project.sheet["group"] = project.sheet["group"].replace({"a": "no", "b": "010"})
    project.write_sheet()
    (project.folder / "mine.yaml").write_text(
        f"matrix: '{matrix}'\nsamples: samples.tsv\nblocks: 2\npermutations: 10\n"
        "contrasts: [{column: group, control: no, case: 010}]\n"
    )
    result = project.folder / "results/010_vs_no/max_contrast"

    def run():
        text = project.start("genevote", "run", "--config", "mine.yaml").succeeds().text
        assert "010 (6 samples) against no (6)" in text
        assert "jobid" not in text
        return (result / "genes.tsv").stat().st_mtime_ns

    assert run() == run()
    assert matrix in html.unescape((project.folder / "results/report.html").read_text())
    before = project.genes(result)
    assert before["in_original"].any()
    counts["s1"][::-1].set_axis(counts.index).to_csv(folder / "s1.txt", sep="\t", header=False)
    run()
    after = pd.read_table(result / "genes.tsv", index_col="gene").loc[before.index]
    assert not np.allclose(after["statistic"], before["statistic"])
