"""From the outcome of every run to means with standard errors, and to a table for the terminal."""

from pathlib import Path

import pandas as pd

from genevote.study.runs import NO_SCHEME, REFUSED

_KEYS = ["scenario", "title", "scheme", "rule"]
_WITH_ERRORS = ["adp", "afdr", "gain", "top_adp", "top_afdr", "found"]
_READINGS = {
    "null_split": "In a null split no gene differs: the AFDR is the share of runs that call any.",
    "subset": "In a subset, a gene counts as true if the other samples confirm it.",
}
BASELINES = {"base": "base procedure", "wilcoxon": "Wilcoxon + BH"}


def read_table(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t")


def summarise_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each scenario, scheme and rule."""
    base = runs[runs["rule"] == "base"][["scenario", "run", "adp"]]
    runs = runs.merge(base, "left", ["scenario", "run"], suffixes=("", "_base"))
    runs["gain"] = runs["adp"] - runs["adp_base"]
    runs["any_called"] = runs["genes"].clip(upper=1)
    # An empty list has an AFDR of 0, so its estimate must count as 0 for the means to compare.
    if runs["estimated_fdr"].notna().any():
        runs.loc[(runs["genes"] == 0) & (runs["scheme"] != NO_SCHEME), "estimated_fdr"] = 0

    groups = runs.groupby(_KEYS, sort=False)
    table = groups.agg(runs=("genes", "count"))
    for name in ("genes", "any_called", "estimated_fdr", *_WITH_ERRORS):
        table[name] = groups[name].mean()
        if name in _WITH_ERRORS:
            table[f"{name}_se"] = groups[name].sem()
    return table.reset_index()


def headline_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The two baselines and each scheme's calibrated list, or rule (ii*) without calibration."""
    rule = "calibrated" if (table["rule"] == "calibrated").any() else "double_vote"
    rows = table[table["rule"].isin([*BASELINES, rule, REFUSED])]
    return rows.assign(method=rows["rule"].map(BASELINES).fillna(rows["scheme"]))


def headline(table: pd.DataFrame) -> str:
    rows = headline_rows(table)
    figures = rows["adp"].map(_figure) + " / " + rows["afdr"].map(_figure)
    cells = rows.assign(cell=figures.mask(rows["rule"] == REFUSED, REFUSED))
    wide = cells.pivot(index="scenario", columns="method", values="cell")
    wide = wide.loc[rows["scenario"].unique(), rows["method"].unique()].fillna("-")
    rule = "the calibrated rule" if "calibrated" in set(rows["rule"]) else "rule (ii*)"
    kinds = {kind for kind in _READINGS if rows["scenario"].str.startswith(kind).any()}
    return (
        f"Share of the true genes found (ADP) / share of the list that is false (AFDR).\n"
        f"Means of {rows['runs'].max():,} runs; the schemes use {rule}.\n\n"
        f"{wide.rename_axis(index=None, columns=None).to_string()}"
    ) + "".join(f"\n\n{reading}" for kind, reading in _READINGS.items() if kind in kinds)


def _figure(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:.3f}"
