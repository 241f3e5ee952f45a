"""The union of the lists, their overlaps, each gene's votes, and the FDR of equation (6)."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from genevote.combine.sources import Source
from genevote.errors import GenevoteError, quoted
from genevote.storage.files import atomic_path
from genevote.storage.text import json_text, table_text, write_text
from genevote.version import __version__

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Combined:
    genes: pd.DataFrame
    overlaps: pd.DataFrame
    summary: dict[str, Any]


def combine(sources: Sequence[Source]) -> Combined:
    """Lists are numbered from 1, in the order given."""
    union = pd.Index(sorted({gene for source in sources for gene in source.genes}), name="gene")
    genes = pd.DataFrame(
        {f"in_{number}": union.isin(source.genes) for number, source in enumerate(sources, 1)},
        index=union,
    )
    genes.insert(0, "votes", genes.sum(axis="columns"))
    genes = genes.sort_values("votes", ascending=False, kind="stable")

    expected_false = sum((source.fdr or 0.0) * len(source.genes) for source in sources)
    on_one_list = int((genes["votes"] == 1).sum())
    summary = {
        "format_version": FORMAT_VERSION,
        "lists": [
            {"number": number, "path": str(each.path), "size": len(each.genes), "fdr": each.fdr}
            for number, each in enumerate(sources, 1)
        ],
        "union": {
            "size": len(union),
            "expected_false": expected_false,
            "estimated_fdr": expected_false / len(union) if len(union) else None,
        },
        "on_several_lists": len(union) - on_one_list,
        "on_every_list": int((genes["votes"] == len(sources)).sum()),
        "warnings": _warnings(sources, len(union), on_one_list, expected_false),
        "versions": {"genevote": __version__},
    }
    return Combined(genes, _overlaps(sources), summary)


def write_combined(combined: Combined, folder: Path) -> None:
    files = {
        "combined.json": [json_text(combined.summary)],
        "combined.tsv": table_text(combined.genes),
        "overlaps.tsv": table_text(combined.overlaps),
        "combined.txt": (f"{gene}\n" for gene in combined.genes.index),
    }
    inputs = {Path(each["path"]).resolve() for each in combined.summary["lists"]}
    with ExitStack() as staged:
        for name, text in files.items():
            if (folder / name).resolve() in inputs:
                raise GenevoteError(f"{folder / name} is one of the lists. Choose another --out.")
            write_text(text, staged.enter_context(atomic_path(folder / name)))


def _overlaps(sources: Sequence[Source]) -> pd.DataFrame:
    numbered = [(number, set(source.genes)) for number, source in enumerate(sources, 1)]
    rows = [
        (first, second, len(one), len(other), len(one & other))
        for (first, one), (second, other) in combinations(numbered, 2)
    ]
    table = pd.DataFrame(rows, columns=["first", "second", "first_size", "second_size", "shared"])
    either = table["first_size"] + table["second_size"] - table["shared"]
    return table.assign(jaccard=table["shared"] / either)


def _warnings(
    sources: Sequence[Source], union: int, on_one_list: int, expected_false: float
) -> list[str]:
    warnings = [warning for source in sources for warning in source.warnings]
    if expected_false > on_one_list:
        warnings.append(
            f"The FDRs imply {expected_false:,.1f} false genes, but only {on_one_list:,} are on "
            "one list alone, so the combined FDR is too high to be meaningful. Lists that agree "
            "this well may come from the same samples, for which it does not hold."
        )
    if respelled := _respelled_ids(sources):
        warnings.append(
            "Ids that differ only in case or version count as different genes, so the overlaps "
            f"and the FDR are too low: {quoted(respelled, 4)}. Spell them alike."
        )
    elif on_one_list == union and sum(bool(source.genes) for source in sources) > 1:
        warnings.append("No gene is on two lists. Check that they all use the same kind of id.")
    if any(first.checksums & second.checksums for first, second in combinations(sources, 2)):
        warnings.append(
            "Some results come from the same input files. The combined FDR holds only if they "
            "share no samples, controls included."
        )
    return warnings


def _respelled_ids(sources: Sequence[Source]) -> list[str]:
    """Ids that two lists would share, but for their case or an accession's version."""
    respelled = []
    for first, second in combinations(sources, 2):
        one, other = set(first.genes), set(second.genes)
        spellings = {_stem(gene): gene for gene in sorted(one - other)}
        for gene in sorted(other - one):
            if _stem(gene) in spellings:
                respelled += [spellings[_stem(gene)], gene]
    return list(dict.fromkeys(respelled))


def _stem(gene: str) -> str:
    return re.sub(r"^((ens[a-z]+|[nx][mrp]_)\d+)\.\d+$", r"\1", gene.casefold())
