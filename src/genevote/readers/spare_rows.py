"""The rows that people add to a sample sheet and that are no samples: totals and units."""

import re
from collections.abc import Sequence

from genevote.readers.expression import Sheet
from genevote.readers.vocabulary import heads_ids, heads_units, is_tally

_WORD = re.compile(r"[^\W\d]")
_NUMBER = re.compile(r"[+-]?[0-9][0-9.,]*")
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")


def spare_rows(sheet: Sheet, column: int, unknown: set[str]) -> list[Sequence[str]]:
    """Of the rows whose id is `unknown` to the matrix, those that cannot be a mistyped sample."""
    rows = sheet.rows
    samples = sheet.with_rows([row for row in rows if row[column] not in unknown])
    cells = [set(filter(None, each)) for each in samples.columns]
    return [
        row
        for row in rows
        if row[column] in unknown
        and not _shares_a_label(row, cells)
        and (any(map(is_tally, row)) or (row == rows[0] and _gives_units(row, column, cells)))
    ]


def commented_samples(sheet: Sheet) -> list[Sequence[str]]:
    """The rows that start like a comment and go on like a sample. Only the matrix can tell."""
    cells = [set(filter(None, each)) for each in sheet.columns]
    return [row for row in sheet.comments if _shares_a_label(row, cells)]


def _shares_a_label(row: Sequence[str], cells: list[set[str]]) -> bool:
    return any(cell in known and _WORD.search(cell) for cell, known in zip(row, cells, strict=True))


def _gives_units(row: Sequence[str], column: int, cells: list[set[str]]) -> bool:
    name = row[column]
    if any(map(_NUMBER.fullmatch, row)):
        return False
    if name in ("", "-") or heads_units(name) or heads_ids(name) or _BRACKETED.fullmatch(name):
        return True
    return any(
        _WORD.search(cell) and known and all(map(_NUMBER.fullmatch, known))
        for position, (cell, known) in enumerate(zip(row, cells, strict=True))
        if position != column
    )
