"""Do gene sets hold their FDR? Usage: python scripts/evidence/gene_sets.py COHORT...

Each run splits the controls at random into n v n. The sets are of genes that are co-expressed in
the cases. In a planted run, ten more sets have effects in half of their genes, as have a twentieth
of all genes. Plain over-representation is Fisher's test with BH at 0.1, of limma's list at 0.1 or
of the genes with p < 0.01.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from cohort import Cohort
from scipy.stats import false_discovery_control, hypergeom

SETS, TRUE_SETS = 200, 10


def coexpressed_sets(cohort: Cohort, matrix: pd.DataFrame, random: np.random.Generator) -> dict:
    cases = matrix[cohort.groups[1]]
    values = np.log2(1e6 * (cases + 0.5) / cases.sum()) if cohort.is_counts else cases
    centred = values.sub(values.mean(axis=1), axis=0)
    scaled = centred.div(np.linalg.norm(centred, axis=1) + 1e-12, axis=0)
    hubs = scaled.sample(SETS, random_state=random)
    nearest = np.argsort(-hubs.to_numpy() @ scaled.to_numpy().T)
    return {
        hub: list(matrix.index[order[: random.integers(15, 101)]])
        for hub, order in zip(hubs.index, nearest, strict=True)
    }


def plant(cohort: Cohort, split: pd.DataFrame, genes: set, random: np.random.Generator):
    """Each gene is lowered in one of the groups, by about four standard errors."""
    size = split.shape[1] // 2
    values = np.log2(1e6 * (split + 0.5) / split.sum()) if cohort.is_counts else split
    shift = values.std(axis=1).median() * np.sqrt(2 / size) * (3.3 + 6 / size)
    shifts = shift * random.gamma(4, 1 / 4, len(split)) * split.index.isin(genes)
    is_lowered = (np.arange(2 * size) < size) == (random.random((len(split), 1)) < 0.5)
    if not cohort.is_counts:
        return split - shifts[:, None] * is_lowered
    thinned = random.binomial(split, np.exp2(-shifts[:, None] * is_lowered))
    return pd.DataFrame(thinned, split.index, split.columns)


def over_represented(listed: pd.Series, sets: dict) -> pd.Series:
    tested, chosen = set(listed.index), set(listed.index[listed])
    overlaps, sizes = np.transpose(
        [(len(chosen & {*s}), len(tested & {*s})) for s in sets.values()]
    )
    p_values = hypergeom.sf(overlaps - 1, len(tested), sizes, len(chosen))
    return pd.Series(false_discovery_control(np.nan_to_num(p_values, nan=1)) <= 0.1, list(sets))


def one_run(cohort: Cohort, size: int, seed: int, planted: bool, adaptive: bool) -> pd.DataFrame:
    """For each way to call sets: the false share of them, and the share of true ones found."""
    random = np.random.default_rng(seed)
    matrix = cohort.some_genes(random)
    sets = coexpressed_sets(cohort, matrix, random)
    split = matrix[random.permutation(cohort.groups[0])[: 2 * size]]
    true = {f"true{i}": random.choice(matrix.index, 30, False) for i in range(TRUE_SETS * planted)}
    if planted:
        changed = {gene for genes in true.values() for gene in genes[:15]}
        changed.update(random.choice(matrix.index, len(matrix) // 20))
        split = plant(cohort, split, changed, random)
    sets |= true
    halves = split.iloc[:, :size], split.iloc[:, size:]
    result = cohort.analyze(*halves, gene_sets=sets, adaptive=adaptive)
    genes = result.genes.dropna(subset="p_value")
    called = pd.DataFrame(
        {
            "genevote": result.gene_sets["called"],
            "plain, FDR 0.1": over_represented(genes["in_original"], sets),
            "plain, p < 0.01": over_represented(genes["p_value"] < 0.01, sets),
        }
    )
    false_share = called.drop(index=list(true)).sum() / called.sum().clip(lower=1)
    return pd.DataFrame({"false": false_share, "found": called.loc[list(true)].mean()})


parser = argparse.ArgumentParser()
parser.add_argument("cohorts", nargs="+", type=Path)
parser.add_argument("--runs", type=int, default=100)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--sizes", type=int, nargs="+", default=[3, 10])
parser.add_argument("--planted", action="store_true")
parser.add_argument("--adaptive", action="store_true")
given = parser.parse_args()
for folder in given.cohorts:
    cohort = Cohort.read(folder)
    for size in given.sizes:
        seeds = range(given.seed, given.seed + given.runs)
        runs = [one_run(cohort, size, seed, given.planted, given.adaptive) for seed in seeds]
        means = sum(runs) / len(runs)
        shown = means if given.planted else means[["false"]]
        cells = (f"{way}: {' / '.join(map('{:.3f}'.format, row))}" for way, row in shown.iterrows())
        print(folder.name, size, *cells, sep=" | ", flush=True)
