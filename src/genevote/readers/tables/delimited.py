"""Split lines of text into cells, whatever the separator and the quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from genevote.errors import GenevoteError
from genevote.readers.expression import Remarks
from genevote.readers.limits import check_columns
from genevote.readers.tables.header import headed_table, opening
from genevote.readers.tables.numbers import is_missing, is_number
from genevote.readers.tables.table import Row, Rows, Table
from genevote.readers.tables.text import Line, TextFile

_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_COMMA_AS_SEPARATOR = re.compile(r"(?<![0-9]),|,(?![0-9])")
_ESCAPED_QUOTE = re.compile(r'\\"(?![\t;|,]|$)')
_LONGEST_CELL = 1 << 22


@dataclass(frozen=True)
class Dialect:
    separator: str = "\t"
    quote: str = '"'

    def rows(self, lines: Iterable[Line], source: str) -> Iterator[Row]:
        # The default limit is below the length of some lists of exons and of GO terms.
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        remaining = iter(lines)
        at = None if self.separator == " " else self.separator
        for number, line in remaining:
            if self.quote not in line:
                yield number, line.split(at)
            elif line.startswith("#"):
                # A comment's quotes need not close, so they never take in the next line.
                closed = line.count(self.quote) % 2 == 0 and len(line) < _LONGEST_CELL
                yield number, self.cells([line]) if closed else line.split(at)
            else:
                yield number, self._quoted(number, line, remaining, source)

    def cells(self, lines: Iterable[str], *, escaped: bool = False) -> list[str]:
        """The first row of these lines. `escaped` quotes are those of R's write.table."""
        reader = csv.reader(
            (f"{line.strip() if self.separator == ' ' else line}\n" for line in lines),
            delimiter=self.separator,
            quotechar=self.quote,
            escapechar="\\" if escaped else None,
            skipinitialspace=True,
        )
        return next(reader)

    def _quoted(self, number: int, line: str, later: Iterator[Line], source: str) -> list[str]:
        """A quoted cell may run over lines, but a stray quote must not swallow rows unnoticed."""
        escaped = '\\"' in line and bool(_ESCAPED_QUOTE.search(line))
        try:
            cells = self.cells(chain([line], _continuation(later)), escaped=escaped)
        except csv.Error:
            cells = []
        spilt = (cell.count(self.separator) for cell in cells if "\n" in cell)
        if not cells or (self.separator != " " and max(spilt, default=0) >= max(1, len(cells) - 1)):
            raise GenevoteError(
                f"Line {number:,} of {source} opens a quote ({self.quote}) that its cell does not "
                "close. Close it or remove it; if the file was cut short, copy it again."
            )
        return cells


def _continuation(lines: Iterator[Line]) -> Iterator[str]:
    for _, line in lines:
        yield line
    raise csv.Error("the file ends inside a quote")


def delimited_table(text: TextFile, remarks: Remarks) -> Table:
    rows, separator = split_lines(text)
    table = headed_table(text.name, rows, text.capacity, remarks, separator)
    if not text.ends_cleanly:
        remarks.notes.append(f"{text.name} lacks a last line end: check that it is complete.")
    return table


def split_lines(text: TextFile) -> tuple[Rows, str]:
    """The file's rows, and the separator that was found to split them."""
    start = [line for _, line in opening(each for each in text.lines() if each[1][0] != "#")]
    check_columns(max(map(_cells_at_least, start), default=0), text.name)
    declared = _DECLARED.fullmatch(start[0]) if start else None
    dialect = Dialect(declared[1]) if declared else _dialect(start, text.name)

    def rows() -> Iterator[Row]:
        lines = text.lines()
        if declared:
            lines = (each for each in lines if each[1] != declared[0])
        return dialect.rows(lines, text.name)

    return rows, dialect.separator


def _cells_at_least(line: str) -> int:
    """Splitting a line takes some thirty times its size, so its width is judged by counting."""
    spaces = line.count(" ") - 2 * line.count("  ")
    return max(spaces, *map(line.count, "\t;|,"))


def _dialect(lines: list[str], source: str) -> Dialect:
    if not lines:
        return Dialect()
    single = sum(line.startswith("'") and line.count("'") > 1 for line in lines) > len(lines) / 2
    dialects = [Dialect(separator, "'" if single else '"') for separator in _SEPARATORS]
    fits = {dialect: fit for dialect in dialects if (fit := _fit(dialect, lines))}
    tab, *_, comma, space = dialects
    if tab in fits:
        return tab
    if space in fits and fits[space] == max(fits.values()) and _has_spaced_numbers(lines[-1]):
        return space
    # Spaces occur inside cells, so they compete only with commas that may all be decimal marks.
    if fits.keys() - {space, comma} or (comma in fits and _COMMA_AS_SEPARATOR.search(lines[-1])):
        fits.pop(space, None)
    if not fits:
        raise GenevoteError(
            f"{source} has no columns: its lines, such as {lines[-1][:40]!r}, are not split by "
            "tabs, commas, semicolons or spaces. Check that it is the right file."
        )
    return max(fits, key=fits.__getitem__)


def _has_spaced_numbers(line: str) -> bool:
    """Whether the line ends in numbers with only spaces between them, whatever its id holds."""
    last = [cell.strip('"') for cell in line.split()[1:][-3:]]
    return len(last) == 3 and all(is_missing(c) or (is_number(c) and c[-1] != ",") for c in last)


def _fit(dialect: Dialect, lines: list[str]) -> int:
    """How many lines the dialect explains. A wrong one may fit the rows, but not the header too."""
    try:
        widths = [len(dialect.cells([line])) if dialect.separator in line else 1 for line in lines]
    except csv.Error:
        return 0
    split = Counter(width for width in widths if width > 1)
    later = widths[len(widths) // 2 :]
    if later.count(1) > len(later) / 2:
        return 0
    usual, count = split.most_common(1)[0]
    return count + (usual > 2 and usual - 1 in widths[: widths.index(usual)])
