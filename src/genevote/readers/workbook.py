"""Excel and OpenDocument workbooks, for either the matrix or the sample sheet."""

import datetime
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Expression, Remarks, Request, choose_object
from genevote.readers.files import unpacked_path
from genevote.readers.labels import as_text
from genevote.readers.limits import MOST_WORKSHEET_CELLS, check_cells, check_expansion, check_memory
from genevote.readers.tables.columns import classify
from genevote.readers.tables.header import headed_table
from genevote.readers.tables.matrix import matrix_from_table
from genevote.readers.tables.table import Row, Table

_ABOUT_SAMPLES = re.compile(
    r"sample|meta|design|pheno|col ?data|target|clinic|group", re.IGNORECASE
)
_EXTENT = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]+)([0-9]+)"')


def read_workbook_matrix(path: Path, request: Request) -> Expression:
    worksheets = _worksheets(path)
    names = list(worksheets)
    if request.object_name is None and len(names) > 1:
        names = [name for name in names if _holds_matrix(worksheets[name], path.name)] or names
        names = [name for name in names if not _ABOUT_SAMPLES.search(name)] or names
    name = choose_object(names, "worksheet", path.name, request)
    if request.object_name is None:
        _remark_on_choice(name, list(worksheets), path.name, request.remarks)
    found = matrix_from_table(_table(worksheets[name], path.name, request.remarks), request)
    return replace(found, format="workbook", object_name=name, objects=list(worksheets))


def sample_worksheet(path: Path, remarks: Remarks) -> Table:
    worksheets = _worksheets(path)
    names = [name for name, sheet in worksheets.items() if sheet.height > 2 and sheet.width > 1]
    names = names or list(worksheets)
    names = list(filter(_ABOUT_SAMPLES.search, names)) or names
    names = [name for name in names if name.lower() == "samples"] or names
    if len(names) > 1:
        raise GenevoteError(
            f"{path.name} has several worksheets that could be the sample sheet: {quoted(names)}. "
            "Name the right one `samples`."
        )
    _remark_on_choice(names[0], list(worksheets), path.name, remarks)
    return _table(worksheets[names[0]], path.name, remarks)


def first_worksheet(path: Path, remarks: Remarks) -> Table:
    worksheets = _worksheets(path)
    name = next(iter(worksheets))
    _remark_on_choice(name, list(worksheets), path.name, remarks)
    return _table(worksheets[name], path.name, remarks)


def _remark_on_choice(name: str, names: list[str], source: str, remarks: Remarks) -> None:
    if others := [each for each in names if each != name]:
        remarks.notes.append(f"Read worksheet {name!r} of {source}, and not {quoted(others)}.")


def _worksheets(path: Path) -> dict[str, CalamineSheet]:
    """The visible worksheets that have something in them."""
    with _opened(path) as workbook:
        sheets = {
            each.name: workbook.get_sheet_by_name(each.name)
            for each in workbook.sheets_metadata
            if (each.typ, each.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        }
    sheets = {name: sheet for name, sheet in sheets.items() if sheet.start is not None}
    if not sheets:
        raise GenevoteError(f"{path.name} is empty. Check that it is the right file.")
    return sheets


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    with unpacked_path(path) as plain, plain.open("rb") as file:
        try:
            if zipfile.is_zipfile(plain):
                _check_size(plain, path.name)
            yield CalamineWorkbook.from_filelike(file)
        except (CalamineError, zipfile.BadZipFile) as error:
            raise GenevoteError(
                f"{path.name} is cut short, has a password, or is not a workbook. "
                "Open it in a spreadsheet program, and save it again as .xlsx."
            ) from error


def _check_size(path: Path, source: str) -> None:
    """The library lays out a worksheet's whole rectangle, so a far-off cell costs gigabytes."""
    with zipfile.ZipFile(path) as archive:
        expanded = sum(part.file_size for part in archive.infolist())
        check_expansion(expanded, path.stat().st_size, source)
        check_memory(2 * expanded, source)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as part:
                    extent = _EXTENT.search(part.read(4096))
                if extent:
                    columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(extent[1])))
                    check_cells(int(extent[2]), columns, MOST_WORKSHEET_CELLS, source)


def _table(sheet: CalamineSheet, source: str, remarks: Remarks) -> Table:
    return headed_table(source, lambda: _rows(sheet), sheet.height, remarks, "")


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    # A label that is merged down over several samples is stored in its top cell alone.
    merged_below = defaultdict(list)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in range(top + 1, bottom + 1):
            merged_below[row].append(left - (sheet.start or (0, 0))[1])
    above: list[str] = []
    for row, values in enumerate(sheet.iter_rows()):
        cells = [_cell_text(value) for value in values]
        for column in merged_below.get(row, ()):
            if 0 <= column < len(above):
                cells[column] = above[column]
        above = cells
        if cells:
            yield row + 1, cells


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return as_text(value)


def _holds_matrix(sheet: CalamineSheet, source: str) -> bool:
    try:
        return len(classify(_table(sheet, source, Remarks())).numbers) > 1
    except GenevoteError:
        return False
