"""Text that R and pandas read back, and that no spreadsheet takes for a formula."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genevote.core.arrays import Floats, row_blocks
from genevote.storage.files import atomic_path

MISSING = "NA"
_WHOLE_FROM = 1e12

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[+-]+|[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")  # a strand, a number
# A spreadsheet may also split on commas and semicolons, but never inside quotes.
_NEEDS_QUOTES = re.compile(r'["\t\r\n]|[,;]\s*[=+\-@]|\A(NA)?\Z')
_LINE_BREAKS = re.compile(r"[\t\r\n]")


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a tab-separated table, whole or not at all. A named index is its first column."""
    with atomic_path(path) as partial:
        write_text(table_text(frame), partial)


def write_json(content: Mapping[str, Any], path: Path) -> None:
    with atomic_path(path) as partial:
        write_text([json_text(content)], partial)


def write_text(pieces: Iterable[str], path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.writelines(pieces)


def table_text(frame: pd.DataFrame) -> Iterator[str]:
    """The header, then the rows, a block at a time."""
    names = [name for name in frame.index.names if name is not None]
    columns = [frame.index.get_level_values(str(name)).to_series() for name in names]
    columns += [column for _, column in frame.items()]
    yield "\t".join(_text_cell(str(name)) for name in [*names, *frame.columns]) + "\n"
    for rows in row_blocks(len(frame), len(columns)):
        cells = [_cells(column.iloc[rows]) for column in columns]
        yield "\n".join(map("\t".join, zip(*cells, strict=True))) + "\n"


def json_text(content: Mapping[str, Any]) -> str:
    return json.dumps(plain_json(content), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def plain_json(value: Any) -> Any:
    """Python's own types throughout, with None for the numbers that JSON lacks."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def one_line(text: str) -> str:
    """An id for a format that has no quoting."""
    return _LINE_BREAKS.sub(" ", text)


def number_cell(value: float) -> str:
    """Twelve digits: more than any test resolves, and fewer than differ between processors."""
    if math.isfinite(value):
        if _WHOLE_FROM <= abs(value) < 1e16:
            return f"{value:.0f}"
        return f"{value + 0.0:.12g}"  # adding zero turns -0.0 into 0.0
    return MISSING if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def _cells(column: "pd.Series[Any]") -> list[str]:
    if column.dtype == np.float32:
        column = column.astype(str).astype(np.float64)  # 0.1, and not 0.10000000149
    if column.dtype == np.float64:
        return _number_cells(column.to_numpy())
    if column.dtype == np.int64:
        return list(map(str, column.tolist()))
    if column.dtype == bool:
        return ["TRUE" if value else "FALSE" for value in column.tolist()]
    return [
        MISSING if missing else _cell(value)
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _number_cells(numbers: Floats) -> list[str]:
    """Each as `number_cell` writes it. The ordinary ones take a single call."""
    cells = ("%.12g " * len(numbers) % tuple((numbers + 0.0).tolist())).split()
    for place in np.flatnonzero(~(np.abs(numbers) < _WHOLE_FROM)).tolist():
        cells[place] = number_cell(float(numbers[place]))
    return cells


def _cell(value: object) -> str:
    if isinstance(value, str) and value.isalnum() and value != MISSING:
        return value
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return number_cell(value)
    return _text_cell(str(value))


def _text_cell(text: str) -> str:
    if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
        text = f"'{text}"
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
