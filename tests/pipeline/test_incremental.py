"""What a second run of the real Snakemake computes, after each kind of change."""

import json
import os
import shutil
from contextlib import suppress

import pytest

CONTRAST = {"column": "group", "control": "a", "case": "b"}
SCRIPT = """
import numpy as np
from scipy.special import ndtr

def p_values(values, samples):
    is_case = (samples["group"] == "case").to_numpy()
    difference = values[:, is_case].mean(axis=1) - values[:, ~is_case].mean(axis=1)
    return 2 * ndtr(-np.abs(difference) / {spread})
"""


def list_bytes(result):
    return {path.name: path.read_bytes() for path in (result / "lists").iterdir()}


def make_old(path):
    os.utime(path, (1e9, 1e9))


def test_a_repeated_run_does_nothing(finished):
    assert "Nothing to be done" in finished.snakemake().succeeds().text


def test_b_grows_and_shrinks_without_recomputing(project):
    assert project.snakemake(pseudosamples=100).succeeds().jobs["make_list"] == 101
    assert project.snakemake(pseudosamples=150).succeeds().jobs["make_list"] == 50
    project.assert_votes_match_analyze(pseudosamples=150)

    assert project.snakemake(pseudosamples=20).succeeds().jobs["make_list"] == 0
    assert len(list_bytes(project.result)) == 151
    project.assert_votes_match_analyze(pseudosamples=20)


def test_a_list_depends_on_neither_b_nor_the_cores(finished):
    finished.snakemake("--cores", "1", pseudosamples=9, out="other").succeeds()
    other = list_bytes(finished.folder / "other/b_vs_a/bagging")
    assert list_bytes(finished.result).items() < other.items()


def test_a_deleted_list_alone_is_recomputed(finished):
    before = list_bytes(finished.result)
    (finished.result / "lists/4.h5").unlink()
    assert finished.snakemake().succeeds().jobs["make_list"] == 1
    assert list_bytes(finished.result) == before


@pytest.mark.parametrize("change", [{"rule": "union"}, {"fdr": 0.3}])
def test_a_new_rule_or_target_computes_no_list(finished, change):
    called = finished.genes()["called"].sum()
    assert finished.snakemake(**change).succeeds().jobs["make_list"] == 0
    assert finished.genes()["called"].sum() != called
    finished.assert_votes_match_analyze(**change)


@pytest.mark.parametrize(
    "change", [{"statistic": "welch"}, {"level": 0.02}, {"seed": 5}, {"adaptive": True}]
)
def test_a_new_statistic_level_or_seed_recomputes_every_list(finished, change):
    jobs = finished.snakemake(**change).succeeds().jobs
    assert (jobs["ingest"], jobs["prepare_contrast"], jobs["make_list"]) == (0, 0, 7)
    finished.assert_votes_match_analyze(**change)


def test_new_data_recompute_every_list_even_with_the_same_size_and_date(finished):
    path = finished.folder / "matrix.tsv"
    before = path.stat()
    finished.matrix.iloc[[0, 100]] = finished.matrix.iloc[[100, 0]].to_numpy()
    finished.write_matrix()
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert finished.snakemake().succeeds().jobs["make_list"] == 7
    finished.assert_votes_match_analyze()


def test_new_labels_in_the_sheet_recompute_every_list(finished):
    finished.sheet.loc[["s0", "s2"], "group"] = ["c", "a"]
    finished.write_sheet()
    assert finished.snakemake().succeeds().jobs["make_list"] == 7
    finished.assert_votes_match_analyze()


def test_new_labels_under_the_old_name_recompute_every_list(finished):
    before = finished.genes()["statistic"]
    swapped = {"name": "b_vs_a", "column": "group", "control": "b", "case": "a"}
    assert finished.snakemake(contrasts=[swapped]).succeeds().jobs["make_list"] == 7
    assert finished.genes()["statistic"][before.index].tolist() == pytest.approx(list(-before))


def test_a_new_contrast_leaves_the_other_alone(finished):
    dates = {path: path.stat().st_mtime_ns for path in finished.result.rglob("*")}
    other = CONTRAST | {"case": "c", "pseudosamples": 2, "scheme": ["bagging", "subagging"]}
    jobs = finished.snakemake(contrasts=[CONTRAST, other]).succeeds().jobs
    assert (jobs["ingest"], jobs["make_list"], jobs["count_votes"]) == (0, 6, 2)
    assert {path: path.stat().st_mtime_ns for path in finished.result.rglob("*")} == dates
    summary = json.loads((finished.folder / "results/c_vs_a/subagging/summary.json").read_text())
    assert summary["B"] == 2


def test_a_new_column_in_the_sheet_computes_no_list(finished):
    finished.sheet["remark"] = "late"
    finished.write_sheet()
    jobs = finished.snakemake().succeeds().jobs
    assert (jobs["ingest"], jobs["make_list"], jobs["count_votes"]) == (1, 0, 1)


def test_editing_a_users_test_recomputes_its_lists(project):
    script = project.folder / "mine.py"
    script.write_text(SCRIPT.format(spread=0.6))
    project.snakemake(statistic="mine.py").succeeds()
    before = project.genes()["votes"].sum()

    script.write_text(SCRIPT.format(spread=0.9))
    make_old(script)
    assert project.snakemake(statistic="mine.py").succeeds().jobs["make_list"] == 7
    assert project.genes()["votes"].sum() < before
    project.assert_votes_match_analyze(statistic=str(script))


def test_turning_calibration_off_leaves_no_calibrated_list_behind(finished):
    calibrated = finished.result / "gene_lists/calibrated.txt"
    before = calibrated.read_text()
    finished.snakemake(permutations=0, rule="union").succeeds()
    assert before
    assert not calibrated.exists() or not calibrated.read_text()


@pytest.mark.parametrize(("change", "lists"), [({"level": 0.02}, 7), ({"fdr": 0.3}, 0)])
def test_new_settings_are_seen_when_snakemake_has_lost_its_records(finished, change, lists):
    shutil.rmtree(finished.folder / ".snakemake")
    assert finished.snakemake(**change).succeeds().jobs["make_list"] == lists
    finished.assert_votes_match_analyze(**change)


def test_names_that_differ_in_case_alone_never_share_a_result_where_case_is_ignored(project):
    for place in ("results", "results/.genevote/contrasts"):
        (project.folder / place / "x").mkdir(parents=True)
        with suppress(FileExistsError):  # this file system ignores case itself
            (project.folder / place / "X").symlink_to("x")
    for name, case in (("x", "b"), ("X", "c"), ("x", "b")):
        contrast = {"name": name, "column": "group", "control": "a", "case": case}
        project.snakemake(contrasts=[contrast], pseudosamples=1).succeeds()
    project.assert_votes_match_analyze(project.folder / "results/x/bagging", pseudosamples=1)
