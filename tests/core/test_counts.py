import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from genevote.contrast.scale import to_log_scale
from genevote.core.counts import expressed_genes, log_cpm, tmm_factors

EDGER = """
for (stem in commandArgs(TRUE)) {
  counts <- as.matrix(read.table(paste0(stem, ".counts")))
  kept <- edgeR::filterByExpr(counts, group = scan(paste0(stem, ".groups"), quiet = TRUE))
  factors <- edgeR::calcNormFactors(counts)
  logs <- edgeR::cpm(counts, lib.size = colSums(counts) * factors, log = TRUE)
  writeBin(c(kept, factors, t(logs)), paste0(stem, ".answer"))
}
"""


def simulated(seed, controls, cases, log_mean=3.0, genes=600):
    random = np.random.default_rng(seed)
    means = np.outer(random.lognormal(log_mean, 2, genes), random.uniform(0.3, 3, controls + cases))
    counts = random.negative_binomial(5, 5 / (5 + means)).astype(float)
    return counts, np.arange(controls + cases) >= controls


def fractional():
    counts, is_case = simulated(4, 4, 4)
    return counts * np.random.default_rng(0).uniform(0.8, 1, counts.shape), is_case


def mostly_zero():
    counts, is_case = simulated(5, 6, 6)
    return counts * (np.random.default_rng(0).random(counts.shape) < 0.15), is_case


def equal_samples():
    counts, is_case = simulated(6, 2, 2)
    return counts[:, [0, 0, 0, 0]] * [1, 1, 2, 3], is_case


def no_gene_in_common():
    counts, is_case = simulated(7, 3, 3)
    counts[:300, 0] = counts[300:, 1:] = 0
    return counts, is_case


CASES = {
    "large groups": simulated(1, 14, 25),
    "shallow, with many ties": simulated(2, 5, 5, log_mean=0.0),
    "fractional": fractional(),
    "mostly zero": mostly_zero(),
    "equal samples": equal_samples(),
    "no gene in common": no_gene_in_common(),
    # With an odd number of samples, ten reads in the median library sit exactly on the cut-off.
    **{f"on the cut-off {seed}": simulated(seed, 2, 3, log_mean=2.3) for seed in range(10, 30)},
}


@pytest.fixture(scope="module")
def edger_answers(run_r, tmp_path_factory):
    folder = tmp_path_factory.mktemp("edger")
    stems = {name: folder / str(place) for place, name in enumerate(CASES)}
    for name, (counts, is_case) in CASES.items():
        np.savetxt(f"{stems[name]}.counts", counts)
        np.savetxt(f"{stems[name]}.groups", is_case)
    run_r(EDGER, *stems.values(), packages=["edgeR"])
    return {name: np.fromfile(f"{stem}.answer") for name, stem in stems.items()}


@pytest.mark.parametrize("name", CASES)
def test_each_step_agrees_with_edger(name, edger_answers):
    counts, is_case = CASES[name]
    kept, factors, logs = np.split(edger_answers[name], np.cumsum(counts.shape))
    assert_array_equal(expressed_genes(counts, is_case), kept == 1)
    assert_allclose(tmm_factors(counts), factors, rtol=1e-10)
    assert_allclose(log_cpm(counts, counts.sum(axis=0) * factors).ravel(), logs, atol=1e-10)


def test_breast_counts_match_the_reference(shared):
    counts = pd.read_csv(shared / "data/breast/counts.csv.gz", index_col=0)
    genes = pd.read_csv(shared / "reference/breast.tsv.gz", sep="\t", index_col=0)
    samples = pd.read_csv(shared / "reference/breast_tmm.tsv", sep="\t", index_col=0)
    scaled = to_log_scale(counts.to_numpy(float), counts.columns.str.startswith("LumA"), "auto")
    assert (scaled.scale, scaled.warnings) == ("counts", [])
    assert counts.index[scaled.kept].tolist() == genes.index.tolist()
    assert_array_equal(scaled.counts.sum(axis=0), samples["library_size"])
    assert_allclose(scaled.library_sizes / samples["library_size"], samples["tmm"], atol=1e-9)
    assert_allclose(scaled.values.mean(axis=1), genes["mean_log_cpm"], atol=1e-8)
