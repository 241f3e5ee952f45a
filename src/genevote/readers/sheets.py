"""Read a sample sheet, and join it to the samples of a matrix."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import pandas as pd

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Expression, Remarks, Sheet
from genevote.readers.ids import as_names
from genevote.readers.limits import MOST_SHEET_CELLS, check_cells
from genevote.readers.matching import Match, best_match, require_complete
from genevote.readers.spellings import r_name
from genevote.readers.tables.table import Table, filled, is_comment, typed_column


def sheet_from_table(table: Table, remarks: Remarks) -> Sheet:
    check_cells(table.capacity, len(table.header), MOST_SHEET_CELLS, table.name)
    rows = [as_names(cells) for _, cells in table.records(pad=True)]
    # Where every row starts with #, the samples are simply called #1, #2…
    skipped = [] if all(map(is_comment, rows)) else list(filter(is_comment, rows))
    skipped += [row for row in rows if filled(row) == 1 and " " in row[0]]
    if skipped:
        remarks.notes.append(
            f"Skipped as comments in {table.name}: {quoted(row[0][:40] for row in skipped)}."
        )
    rows = [row for row in rows if row not in skipped]
    if not rows:
        raise GenevoteError(f"{table.name} has no rows under its header. List the samples in it.")
    columns = [list(column) for column in zip(*rows, strict=True)]
    used = [i for i, name in enumerate(table.header) if name or any(columns[i])]
    header = [table.header[i] for i in used]
    return Sheet(table.name, header, [columns[i] for i in used], table.separator)


def join_sheet(found: Expression, sheet: Sheet, matrix: str, remarks: Remarks) -> Expression:
    """Keep the samples that the sheet lists, in the matrix's order, with the sheet's columns."""
    names = as_names(found.samples.index)
    if sheet.positional:
        sheet = _named_in_order(sheet, names, matrix, remarks)
    match = best_match(sheet, names)
    require_complete(match, matrix, names)
    rows = _row_of_each(match, remarks)
    kept = sorted(rows)
    if len(kept) < len(names):
        unlisted = [name for i, name in enumerate(names) if i not in rows]
        match.remark_on_unlisted(unlisted, matrix, remarks)
        found = found.with_samples(kept)
    if match.could_be_chance:
        remarks.warnings.append(
            f"The samples of {matrix} ({quoted(names, 3)}) were matched to the numbers in column "
            f"{sheet.header[match.column] or match.column + 1!r} of {sheet.name}. Check that those "
            "are their names, and if so call the column `sample`."
        )
    if match.altered:
        examples = ", ".join(f"{ours!r} is {theirs!r}" for ours, theirs in match.altered[:3])
        remarks.notes.append(
            f"Names spelt differently in {sheet.name} and {matrix} ({len(match.altered):,}) were "
            f"matched, each in the only way possible: {examples}."
        )
    table = _typed(match).iloc[[rows[position] for position in kept]]
    own = found.samples.reset_index(drop=True)
    if replaced := [name for name in own.columns if name in table.columns]:
        remarks.notes.append(
            f"{sheet.name} replaces these columns of {matrix}: {quoted(replaced)}."
        )
    samples = pd.concat([table.reset_index(drop=True), own.drop(columns=replaced)], axis="columns")
    index = [_original(match.ids[rows[position]], names[position]) for position in kept]
    return replace(found, samples=samples.set_axis(pd.Index(index, dtype=object)))


def _named_in_order(sheet: Sheet, names: list[str], matrix: str, remarks: Remarks) -> Sheet:
    if len(names) != len(sheet.columns[0]):
        raise GenevoteError(
            f"{sheet.name} has {len(sheet.columns[0]):,} labels, and {matrix} has {len(names):,} "
            "samples. Give the CLS file that belongs to this matrix."
        )
    remarks.notes.append(f"{sheet.name} names no samples: its labels follow {matrix}'s order.")
    return Sheet(sheet.name, ["sample", *sheet.header], [names, *sheet.columns])


def _row_of_each(match: Match, remarks: Remarks) -> dict[int, int]:
    """The sheet's row for each matched position. Pipelines list a sample once for each lane."""
    sheet = match.sheet
    rows = defaultdict(list)
    for row, name in enumerate(match.ids):
        rows[name].append(row)
    repeated = {name: each for name, each in rows.items() if len(each) > 1}
    for name, each in repeated.items():
        for heading, column in zip(sheet.header, sheet.columns, strict=True):
            cells = dict.fromkeys(column[row] for row in each)
            if len(cells) > 1 and not heading.lower().startswith(("fastq", "lane")):
                raise GenevoteError(
                    f"{sheet.name} lists sample {name!r} more than once, with {quoted(cells)} in "
                    f"column {heading!r}. Keep one row for each sample."
                )
    if repeated:
        remarks.notes.append(f"Listed again in {sheet.name}, and used once: {quoted(repeated)}.")
    return {position: rows[name][0] for name, position in match.pairs.items()}


def _typed(match: Match) -> pd.DataFrame:
    sheet = match.sheet
    counts = Counter(name for name in sheet.header if name)
    columns: dict[str, pd.Series[Any]] = {}
    for position, (name, cells) in enumerate(zip(sheet.header, sheet.columns, strict=True)):
        if counts[name] > 1 and cells != sheet.columns[sheet.header.index(name)]:
            raise GenevoteError(
                f"{sheet.name} has more than one column named {name!r}. Give each its own name."
            )
        if position == match.column or (position == 0 and not name):
            continue
        column = typed_column(cells, sheet.separator)
        columns[name or f"column{position + 1}"] = (
            column.astype("category") if name in sheet.factors else column
        )
    return pd.DataFrame(columns, pd.RangeIndex(len(match.ids)))


def _original(in_sheet: str, in_matrix: str) -> str:
    """Of two spellings of a name, the one that R, Excel or an aligner has not been at."""
    altered = in_sheet in (r_name(in_matrix), in_matrix.lstrip("0"), f"{in_matrix}.0")
    is_path = len(in_sheet) > len(in_matrix) + len(".gz") and in_matrix in in_sheet
    return in_matrix if altered or is_path else in_sheet
