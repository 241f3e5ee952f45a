"""MaxQuant's tables, which have several quantities for each sample, and rows of decoys."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Expression, Request, choose_assay
from genevote.readers.matching import best_match
from genevote.readers.tables.columns import Columns
from genevote.readers.tables.table import Table

Reader = Callable[[Table, Columns, Request], Expression]

# The best first. R turns the spaces of a heading into dots.
_QUANTITIES = ("LFQ intensity", "Reporter intensity corrected", "Intensity", "iBAQ")
_FLAG = re.compile(r"Reverse|Potential.contaminant|Contaminant|Only.identified.by.site")
_OWN_HEADING = re.compile(r"(Majority.protein|Protein).IDs|LFQ.intensity..+")
_FLAGGED_ID = ("REV__", "CON__")


def wrote(table: Table) -> bool:
    marked = any(_OWN_HEADING.fullmatch(name) or _FLAG.fullmatch(name) for name in table.header)
    return marked and bool(_quantities(table))


def read(table: Table, columns: Columns, request: Request, read_table: Reader) -> Expression:
    quantities = _quantities(table)
    sheet, assay = request.sheet, None
    # A sheet that lists whole headings has chosen the quantity itself.
    listed = set(best_match(sheet, table.header).pairs.values()) if sheet else set()
    if len(listed) < 2:
        assay = choose_assay(list(quantities), next(iter(quantities)), table.name, request)
        samples = quantities[assay]
        columns = Columns(
            columns.ids, list(samples), [i for i in columns.texts if i not in samples]
        )
        if sheet:
            header = [samples.get(i, name) for i, name in enumerate(table.header)]
            table = replace(table, header=header)
    elif request.assay and listed <= quantities.get(request.assay, {}).keys():
        assay = request.assay
    elif request.assay:
        raise GenevoteError(
            f"The sheet names other columns of {table.name} than those of {request.assay!r}, such "
            f"as {table.header[min(listed)]!r}. List the samples' own names, or leave out --assay."
        )
    else:
        chosen = {i for each in quantities.values() if listed & each.keys() for i in each}
        columns = replace(columns, numbers=sorted(chosen | listed))
    found = _without_flagged(read_table(table, columns, request), table)
    zeros = found.values == 0
    if zeros.any() and not (found.values < 0).any():
        found.values = np.where(zeros, np.nan, found.values)
        table.remarks.notes.append(f"Read the zeros in {table.name} as missing, as MaxQuant means.")
    return replace(found, format="MaxQuant table", assay=assay, assays=list(quantities))


def _quantities(table: Table) -> dict[str, dict[int, str]]:
    """For each quantity, the positions of its columns, with their samples."""
    found: dict[str, dict[int, str]] = {}
    for quantity in _QUANTITIES:
        heading = re.compile(quantity.replace(" ", "[ ._]") + "[ ._](?!peptides$)(.+)")
        matches = enumerate(map(heading.fullmatch, table.header))
        if samples := {i: match[1] for i, match in matches if match}:
            found[quantity] = samples
    return found


def _without_flagged(found: Expression, table: Table) -> Expression:
    flags = table.read([], [i for i, name in enumerate(table.header) if _FLAG.fullmatch(name)])[1]
    ids = list(found.genes.index)
    flagged = [
        name.startswith(_FLAGGED_ID) or "+" in marks
        for name, *marks in zip(ids, *flags, strict=True)
    ]
    if any(flagged):
        table.remarks.notes.append(
            f"Left out of {table.name} as decoys, contaminants or only identified by site: "
            f"{quoted(compress(ids, flagged), 3)}."
        )
    return found.with_genes([row for row, is_flagged in enumerate(flagged) if not is_flagged])
