"""The warnings that come from the values: each is given where it is due, and not elsewhere."""

import numpy as np
import pandas as pd
import pytest

from genevote import analyze
from genevote.contrast.matrices import contrast_of_matrices
from genevote.options import Options

GENES = 300
PLACE = np.arange(24)
IS_CASE = PLACE >= 12
QUICK = {"blocks": 2, "permutations": 20}


def logs(*effects, size=1.0, samples=24):
    """Each effect is a code for each sample: samples of one code share a profile."""
    random = np.random.default_rng(0)
    values = random.normal(8, 2, (GENES, 1)) + random.normal(0, 0.5, (GENES, samples))
    for codes in effects:
        values += random.normal(0, 0.5 * size, (GENES, codes.max() + 1))[:, codes]
    return values


def contrast(values, columns=None, /, **options):
    sheet = pd.DataFrame(columns, index=range(values.shape[1]))
    return contrast_of_matrices(*np.hsplit(values, 2), sheet, Options.parse(options))


NESTED, CROSSED, REUSED = PLACE // 3, PLACE % 12 // 3, PLACE % 12


@pytest.mark.parametrize(
    ("values", "columns", "options"),
    [
        (logs(NESTED), {"mouse": NESTED, "sex": PLACE % 2}, {}),
        (logs(NESTED), {"tier": NESTED}, {}),
        (logs(NESTED), {"replicate": CROSSED}, {}),
        (logs(CROSSED), {"DonorID": CROSSED}, {}),
        (logs(CROSSED, NESTED), {"donor": CROSSED}, {"covariate": "donor"}),
        (logs(NESTED), {"patient": CROSSED, "visit": REUSED}, {"pair": "visit"}),
        (logs(NESTED), {"donor": NESTED, "library": PLACE}, {"subject": "library"}),
        (np.where(logs(PLACE) % 1 < 0.2, np.nan, logs(NESTED)), {"mouse": NESTED}, {}),
    ],
    ids=[
        *("nested", "by values alone", "numbers reused", "in both groups", "as a covariate"),
        *("in several pairs", "above the subject", "with gaps"),
    ],
)
def test_dependent_samples_are_doubted_by_column(values, columns, options):
    (doubt,) = contrast(values, columns, **options).doubts
    assert f"--subject {next(iter(columns))})" in doubt


@pytest.mark.parametrize(("samples", "each", "size"), [(800, 100, 0.15), (3000, 2, 1)])
def test_among_thousands_of_cells_or_samples_too(samples, each, size):
    codes = np.arange(samples) // each
    assert contrast(logs(codes, size=size, samples=samples), {"x": codes}).doubts


@pytest.mark.parametrize(
    ("values", "columns", "options"),
    [
        (logs(), {"mouse": NESTED}, {}),
        (logs(NESTED), {"mouse": NESTED}, {"subject": "mouse"}),
        (logs(CROSSED, size=3), {"batch": CROSSED, "x": CROSSED}, {}),
        (logs(CROSSED, size=3), {"x": CROSSED.astype(str)}, {"covariate": "x", "strata": "x"}),
        (logs(skewed := np.where(PLACE % 6, PLACE // 8, 0)), {"run": skewed}, {}),
        (logs(PLACE % 2, size=3), {"donor_sex": PLACE % 2, "x": PLACE % 2}, {}),
        (logs(CROSSED, NESTED), {"time": CROSSED, "group_time": NESTED}, {}),
        (logs(REUSED, size=3), {"patient": REUSED}, {"pair": "patient"}),
        (logs(REUSED, size=3), {"patient": REUSED}, {}),
        (logs(IS_CASE.astype(int), size=3), {"sample": IS_CASE, "notes": [[1]] * 24}, {}),
    ],
    ids=[
        *("independent", "pooled", "batch", "adjusted batch", "uneven batch", "sex", "time course"),
        *("pairs", "undeclared pairs", "the groups"),
    ],
)
def test_other_structure_raises_no_doubt(values, columns, options):
    assert contrast(values, columns, **options).doubts == []


def test_a_few_genes_are_enough_to_show_many_cells_of_one_donor():
    codes = np.arange(800) // 100
    assert contrast(logs(codes, size=0.5, samples=800)[:5], {"x": codes}).doubts
    assert not contrast(logs(samples=800)[:5], {"donor": codes}).doubts


def test_a_doubt_takes_away_the_trust():
    groups, sheet = np.hsplit(logs(NESTED), 2), pd.DataFrame({"mouse": NESTED})
    assert analyze(*groups, **QUICK).summary["calibration"]["trusted"]
    assert not analyze(*groups, samples=sheet, **QUICK).summary["calibration"]["trusted"]


@pytest.mark.parametrize("samples", [6, 2000])
def test_copies_are_named_though_rounded_rescaled_or_in_the_other_group(samples):
    values = logs(samples=samples)
    values[::7, 0] = np.nan
    values[:, 1], values[:, 5] = values[:, 0], (values[:, 2] + 1).round(2)
    (doubt,) = contrast(values).doubts
    assert "copies of one another: '0 = 1', '2 = 5'." in doubt


def test_close_replicates_and_constant_samples_are_not_copies():
    values = logs(PLACE // 2, size=8)
    values[:, [3, 9]] = 0
    found = contrast(values)
    assert found.doubts == []
    assert "measure nothing: '3', '9'" in found.warnings[0]


@pytest.mark.parametrize(("fold", "word"), [(1.2, "higher"), (1 / 1.2, "lower")])
def test_a_shift_of_the_typical_gene_is_warned_of(fold, word):
    (warning,) = contrast(logs() + np.log2(fold) * IS_CASE).warnings
    assert f"of the genes are {word} in the cases" in warning


def test_true_genes_and_an_adjusted_batch_are_no_such_shift():
    values, batch = logs(), PLACE >= 9
    values[: GENES // 5, IS_CASE] += 3
    assert contrast(values).warnings == []
    assert contrast(logs() + batch, {"batch": batch}, covariate="batch").warnings == []


@pytest.mark.parametrize("options", [{}, {"values": "log"}])
def test_analyze_warns_of_raw_counts_and_tests_them_as_they_are(options):
    control, case = np.hsplit(np.rint(2 ** logs()), 2)
    result = analyze(control, case, **QUICK | options)
    assert "look like counts" in " ".join(result.summary["warnings"])
    np.testing.assert_allclose(
        result.genes["log_fold_change"], case.mean(axis=1) - control.mean(axis=1), atol=1e-8
    )
