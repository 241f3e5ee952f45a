"""A table whose header is known, and how its columns become numbers and text."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import isnan
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from genevote.core.arrays import Floats
from genevote.errors import GenevoteError
from genevote.readers.expression import Remarks
from genevote.readers.labels import MISSING_LABELS, folded
from genevote.readers.limits import check_shape
from genevote.readers.tables.numbers import AmbiguousNumberError, Notation, detect_notation

Row = tuple[int, list[str]]
Rows = Callable[[], Iterator[Row]]

_CODE = re.compile(r"0[0-9]|[0-9]{16}$")
# What a row that was cut short inside its id cannot be: words, or the mark that ends a table.
_PROSE = re.compile(r" |^!|^```")


def filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].lstrip().startswith("#")


@dataclass
class Table:
    """`rows` starts afresh under the header at each call, and yields up to `capacity` rows."""

    name: str
    header: list[str]
    rows: Rows
    capacity: int
    remarks: Remarks
    separator: str = ""
    format: str = "table"

    def records(self, *, pad: bool = False) -> Iterator[Row]:
        """The rows of data, each as wide as the header. A short one is an error, or is padded."""
        width = len(self.header)
        named = max((i + 1 for i, name in enumerate(self.header) if name), default=0)
        for line, cells in self.rows():
            if len(cells) == width and cells[-1].strip() and not is_comment(cells):
                yield line, cells
            elif not self._is_prose(line, cells):
                if filled(cells[width:]) or (len(cells) < named and not pad):
                    raise self._ragged(line, cells)
                if len(cells) < named:
                    self.remarks.warnings.append(
                        f"Some lines of {self.name} are shorter than its header. "
                        "Their last cells were taken to be the empty ones."
                    )
                yield line, (cells + [""] * width)[:width]

    def read(self, numbers: Sequence[int], texts: Sequence[int]) -> tuple[Floats, list[list[str]]]:
        """Some columns as one matrix, and others as text, in one pass."""
        check_shape(self.capacity, len(numbers), self.name)
        pick = _picker(numbers)
        notation = self._notation(pick) if numbers else Notation()
        # Pages that are never written take no memory, so spare capacity costs nothing.
        values = np.empty((self.capacity, len(numbers)))
        columns: list[list[str]] = [[] for _ in texts]
        count = 0
        for count, (line, cells) in enumerate(self.records(), 1):
            try:
                values[count - 1] = notation.numbers(pick(cells))
            except ValueError:
                raise self._text_among_numbers(line, cells, numbers, notation) from None
            for column, position in zip(columns, texts, strict=True):
                column.append(cells[position].strip())
        return values[:count], columns

    def preview(self) -> list[list[str]]:
        most = max(4, min(200, 20_000 // len(self.header)))
        return [cells for _, cells in islice(self.records(), most)]

    def title(self, position: int) -> str:
        return self.header[position] or f"column{position + 1}"

    def annotation(
        self, positions: Sequence[int], columns: Sequence[list[str]], ids: Sequence[str]
    ) -> pd.DataFrame:
        frame = pd.DataFrame(dict(enumerate(map(typed_column, columns))), pd.RangeIndex(len(ids)))
        names = pd.Index(list(map(self.title, positions)), dtype=object)
        return frame.set_axis(names, axis="columns").set_axis(pd.Index(ids, dtype=object))

    def _is_prose(self, line: int, cells: list[str]) -> bool:
        if is_comment(cells):
            # Excel leaves ids such as #N/A, and then the row is as wide as any other.
            return len(cells) != len(self.header) or filled(cells) < 2
        if filled(cells) == 1 and len(cells) < len(self.header) and _PROSE.search(cells[0].strip()):
            self.remarks.notes.append(f"Skipped line {line:,} of {self.name}: {cells[0][:40]!r}.")
            return True
        return filled(cells) == 0

    def _ragged(self, line: int, cells: list[str]) -> GenevoteError:
        remedy = (
            "If the file was cut short, copy it again; otherwise write NA for each missing value."
            if len(cells) < len(self.header)
            else "Put quotes around any cell that contains the separator."
        )
        return GenevoteError(
            f"The header of {self.name} has {len(self.header):,} cells, but line {line:,} "
            f"({cells[0][:40]!r}) has {len(cells):,}. {remedy}"
        )

    def _notation(self, pick: Callable[[list[str]], Sequence[str]]) -> Notation:
        try:
            notation = detect_notation((pick(row) for _, row in self.records()), self.separator)
        except AmbiguousNumberError as error:
            cell = str(error)
            line = next(line for line, row in self.records() if cell in "\0".join(pick(row)))
            raise GenevoteError(
                f"Line {line:,} of {self.name} has {cell}, which could be "
                f"{cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}. Save the numbers without "
                "thousands separators, as comma-separated text with decimal points or as .xlsx."
            ) from None
        if notation.decimal == ",":
            self.remarks.notes.append(f"Read the commas in {self.name} as decimal marks.")
        if notation.grouped:
            self.remarks.notes.append(f"Read the numbers in {self.name} as grouped in thousands.")
        return notation

    def _text_among_numbers(
        self, line: int, cells: list[str], numbers: Sequence[int], notation: Notation
    ) -> GenevoteError:
        position = next(each for each in numbers if not notation.reads(cells[each]))
        cell = cells[position].strip()
        remedy = "Correct it, or write NA for a missing value."
        if re.fullmatch(r"[+-]?[0-9]+[.,][0-9]+", cell):
            remedy = f"The other numbers have {notation.decimal!r} as their decimal mark: use one."
        return GenevoteError(
            f"Line {line:,} of {self.name} has {cell[:40]!r} in column {self.header[position]!r}, "
            f"where a number should be. {remedy}"
        )


def _picker(positions: Sequence[int]) -> Callable[[list[str]], Sequence[str]]:
    first = positions[0] if positions else 0
    if list(positions) == list(range(first, first + len(positions))):
        return itemgetter(slice(first, first + len(positions)))
    return itemgetter(*positions)


def typed_column(cells: Sequence[str], separator: str = "") -> "pd.Series[Any]":
    """Numbers where nothing is lost by it, and otherwise text: 007 and 1.10 may well be names."""
    spellings = dict.fromkeys(cells)
    absent = {cell for cell in spellings if len(cell) < 5 and folded(cell) in MISSING_LABELS}
    present = [cell for cell in spellings if cell not in absent]
    numbers = _as_quantities(present, separator)
    if numbers is None:
        return pd.Series([np.nan if cell in absent else cell for cell in cells], dtype=object)
    column = pd.Series([numbers.get(cell, np.nan) for cell in cells], dtype=float)
    return (
        column.astype(np.int64) if (column % 1 == 0).all() and column.abs().max() < 1e15 else column
    )


def _as_quantities(spellings: list[str], separator: str) -> dict[str, float] | None:
    if not spellings or any(map(_CODE.match, spellings)):
        return None
    try:
        values = detect_notation([spellings[:1000]], separator).numbers(spellings)
    except ValueError:
        return None
    known = [value for value in values if not isnan(value)]
    gaps = [cell for cell, value in zip(spellings, values, strict=True) if isnan(value)]
    # Among doses, "none" is a level and not a gap.
    if not known or len(set(known)) < len(known) or any(map(str.isalpha, gaps)):
        return None
    return dict(zip(spellings, values, strict=True))
