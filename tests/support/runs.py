"""A whole analysis in memory, with its lists and diagnostics."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from anndata import AnnData

from genevote.contrast.prepare import Contrast, prepare_contrast
from genevote.core.lists import GeneList, ListMaker
from genevote.core.plan import make_plan
from genevote.options import Options
from genevote.readers import checked_dataset
from genevote.results.build import build_result
from genevote.results.diagnostics.diagnose import Diagnostics, diagnose
from genevote.results.outcome import Outcome


@dataclass
class Run:
    contrast: Contrast
    lists: list[GeneList]
    result: Outcome
    diagnostics: Diagnostics


def simulate(size=10, genes=1000, shift=1.5, seed=0, labels=("healthy", "ill")):
    """Samples s0, s1, ... with the controls first. The first tenth of the genes differ."""
    random = np.random.default_rng(seed)
    values = random.normal(size=(2 * size, genes))
    values[size:, : genes // 10] += shift * np.resize([1, -1], genes // 10)
    sheet = pd.DataFrame(
        {"group": np.repeat(labels, size), "donor": [f"d{i % size}" for i in range(2 * size)]},
        index=[f"s{i}" for i in range(2 * size)],
    )
    return AnnData(values, sheet, pd.DataFrame(index=[f"g{i}" for i in range(genes)]))


def run(adata, labels=("healthy", "ill"), edit=list, **given):
    """The analysis in memory. `edit` may change the lists before they are counted."""
    options = Options.parse({"values": "log", "permutations": 10, **given})
    contrast = prepare_contrast(checked_dataset(adata), "group", *labels, options)
    plan = make_plan(contrast.experiment.design, options)
    lists = edit(list(ListMaker(contrast.experiment, options).make_all(plan)))
    result = build_result(contrast, options, lists)
    return Run(contrast, lists, result, diagnose(contrast, result, iter(lists)))


def failing(numbers):
    """An `edit` under which the lists with these numbers fail."""

    def failed(each):
        empty = {"genes": each.genes[:0], "directions": each.directions[:0]}
        return replace(each, **empty, null_votes=0 * each.null_votes, failure="no fit")

    return lambda lists: [failed(each) if each.k in numbers else each for each in lists]
