from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData

from genevote.contrast.prepare import prepare_contrast
from genevote.core.lists import ListMaker
from genevote.core.plan import make_plan
from genevote.options import Options
from genevote.results.build import build_result

GENES, SAMPLES = 200, 12


def column_of_every_type(rows):
    def repeated(values, dtype):
        return pd.array((values * rows)[:rows], dtype=dtype)

    return {
        "symbol": np.array((["NA", None, "β-actin", "007"] * rows)[:rows], dtype=object),
        "kind": repeated(["b", "a", None], pd.CategoricalDtype(["b", "a"], ordered=True)),
        "dose": repeated([10, 2], "category"),
        "flag": repeated([True, None, False], "boolean"),
        "entrez": repeated([7157, None], "Int64"),
        "position": np.arange(rows) + 2**31,
        "GO/KEGG": repeated(["x", None], "string"),
        "unknown": np.full(rows, None),
    }


def analysed(values, **given):
    ids = ["NA", "007", "=x", "a\tb", "β", *(f"g{row}" for row in range(5, GENES))]
    samples = pd.DataFrame(
        {"arm": ["placebo", "=drug"] * (SAMPLES // 2)}, index=[f"{j:02}" for j in range(SAMPLES)]
    )
    options = Options.parse({"blocks": 3, "permutations": 10} | given)
    dataset = AnnData(values.T, samples, pd.DataFrame(index=ids))
    contrast = prepare_contrast(dataset, "arm", "placebo", "=drug", options)
    contrast = replace(
        contrast,
        genes=contrast.genes.assign(**column_of_every_type(len(contrast.genes))),
        samples=contrast.samples.assign(**column_of_every_type(SAMPLES)),
    )
    plan = make_plan(contrast.experiment.design, options)
    lists = ListMaker(contrast.experiment, options).make_all(plan)
    return build_result(contrast, options, lists), contrast


def log_values():
    values = np.random.default_rng(0).normal(size=(GENES, SAMPLES))
    values[:20, 1::2] += np.tile([4, -4], 10)[:, None]
    values[50, 3] = values[51] = np.nan
    return values


@pytest.fixture(scope="session")
def awkward():
    """A result and its contrast, with missing values, odd ids and columns of every type."""
    return analysed(log_values())


@pytest.fixture(scope="session")
def uncalibrated():
    return analysed(log_values(), permutations=0, rule="union")


@pytest.fixture(scope="session")
def from_counts():
    counts = np.random.default_rng(0).poisson(100, size=(GENES, SAMPLES)).astype(float)
    counts[-30:] = 0
    return analysed(counts)
