"""Are fragile genes confirmed less often? Usage: python scripts/evidence/fragile.py COHORT...

Each run draws n v n samples. A gene of its original list is confirmed if its t in all the other
samples is over 2, in the same direction.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from cohort import Cohort

RUNS = 20
SIZES = (3, 6, 12)


def judged_genes(cohort: Cohort, size: int, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    matrix, groups = cohort.some_genes(random), [*map(random.permutation, cohort.groups)]
    quick = {"permutations": 0, "rule": "union"}
    result = cohort.analyze(*(matrix[group[:size]] for group in groups), **quick)
    rest = cohort.analyze(*(matrix[group[size:]] for group in groups), blocks=2, **quick)
    genes = result.genes.query("in_original")
    elsewhere = rest.genes["statistic"].reindex(genes.index) * np.sign(genes["statistic"])
    status = result.stability["status"].reindex(genes.index).fillna("untold")
    return pd.DataFrame({"status": status, "confirmed": elsewhere > 2})


print("cohort | n | share of the list, and of it confirmed: fragile | stable | untold | all others")
for folder in map(Path, sys.argv[1:]):
    cohort = Cohort.read(folder)
    for size in SIZES:
        genes = pd.concat(judged_genes(cohort, size, seed) for seed in range(RUNS))
        kinds = [genes["status"] == status for status in ("fragile", "stable", "untold")]
        cells = [
            f"{kind.mean():.2f}, {genes['confirmed'][kind].mean():.2f}"
            for kind in (*kinds, ~kinds[0])
        ]
        print(folder.name, size, *cells, sep=" | ", flush=True)
