"""Numbers as they are written: decimal commas, grouped thousands, and spellings of missing."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from genevote.readers.labels import MISSING_NUMBERS, folded

# Excel's errors are among them: it shows #NUM! for a log of zero, and #NAME? for R's -Inf.
_MISSING = MISSING_NUMBERS | {
    *("none", "na_real_", "na_integer_", "\\n", "#nv", "1.#ind", "-1.#ind", "1.#qnan"),
    *("#div/0!", "#num!", "#value!", "#name?", "#null!", "#ref!", "#zahl!", "#wert!"),
    *("filtered", "nodata"),  # Spectronaut's and Olink's
}
_INFINITE = re.compile(r"[+-]?(inf(inity)?|∞|1\.#inf)")
_SPACERS = " \u00a0\u202f\u2009'’"
_NUMERAL = re.compile(rf"[+−-]?[.,]?[0-9][0-9.,{_SPACERS}]*([eE][+−-]?[0-9]+)?")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－＋", "0123456789.-+")  # noqa: RUF001
_OTHER_MARK = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# So many cells with exactly three digits after the point are no coincidence.
_ENOUGH_GROUPS = 20
_CELLS_TO_CONFIRM = 2_000
_CELLS_TO_SEARCH = 50_000


class AmbiguousNumberError(ValueError):
    """The argument is a cell such as 1,234, where nothing else in the table tells what it means."""


def is_missing(cell: str) -> bool:
    return folded(cell) in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number under any notation."""
    return bool(_NUMERAL.fullmatch(cell.strip()) or _INFINITE.fullmatch(folded(cell)))


class Notation:
    """Reads cells with one decimal mark. With `grouped`, the other mark groups thousands."""

    def __init__(self, decimal: str = ".", *, grouped: bool = False) -> None:
        self.decimal, self.grouped = decimal, grouped
        self._other = _OTHER_MARK[decimal]
        spacers = _SPACERS + self._other
        # 1,234.5 and 1,234,567 speak for themselves; 1,234 needs the rest of the table to agree.
        lone = "" if grouped else rf"(?![0-9]+[{self._other}][0-9]{{3}}$)"
        whole = rf"[0-9]*|{lone}[1-9][0-9]{{0,2}}([{spacers}][0-9]{{3}})+"
        self._pattern = re.compile(rf"[+-]?({whole})([{decimal}][0-9]*)?(e[+-]?[0-9]+)?")
        self._plain = str.maketrans(dict.fromkeys(spacers, "") | {decimal: "."})
        self._missing: dict[str, str] = {}

    def number(self, cell: str) -> float:
        """Raises ValueError for text."""
        if is_missing(cell):
            self._missing[cell] = "nan"
            return float("nan")
        text = cell.strip().translate(_FULL_WIDTH).lower().replace("−", "-")
        if _INFINITE.fullmatch(text):
            return float("-inf" if text.startswith("-") else "inf")
        if not self._pattern.fullmatch(text):
            raise ValueError(cell)
        return float(text.translate(self._plain))

    def numbers(self, cells: Sequence[str]) -> list[float]:
        """`number` for each cell, several times faster on ordinary rows."""
        joined = "\0".join(cells)
        # Python's float() would take 1_000, and a point in a file of decimal commas.
        if "_" not in joined and self._other not in joined:
            plain = cells if self.decimal == "." else joined.replace(",", ".").split("\0")
            try:
                known = map(self._missing.get, plain, plain) if self._missing else plain
                return list(map(float, known))
            except ValueError:
                pass
        return [self.number(cell) for cell in cells]

    def reads(self, cell: str) -> bool:
        try:
            self.number(cell)
        except ValueError:
            return False
        return True


def detect_notation(rows: Iterable[Sequence[str]], separator: str) -> Notation:
    """Weigh cells until they settle what the point and the comma mean: usually the first few."""
    evidence = _Evidence()
    for cells in rows:
        evidence.add(cells)
        if evidence.suffices():
            break
    return evidence.notation(separator)


@dataclass
class _Evidence:
    cells: int = 0
    decimals: Counter[str] = field(default_factory=Counter)
    grouping: set[str] = field(default_factory=set)
    unsettled: list[str] = field(default_factory=list)
    small_whole: bool = False
    large_whole: bool = False

    def add(self, cells: Sequence[str]) -> None:
        self.cells += len(cells)
        for cell in dict.fromkeys(cells):
            digits = cell.strip().lstrip("+-−")
            if digits.isdigit():
                self.small_whole |= len(digits) <= 3
                self.large_whole |= len(digits) > 3
            elif _EITHER_WAY.fullmatch(digits):
                self.unsettled += [digits] * (len(self.unsettled) < _ENOUGH_GROUPS)
            elif _NUMERAL.fullmatch(digits) and (marks := re.findall("[.,]", digits)):
                repeated = marks.count(marks[-1]) > 1
                self.decimals[_OTHER_MARK[marks[-1]] if repeated else marks[-1]] += 1
                self.grouping.update(marks[:-1])

    def suffices(self) -> bool:
        if self.decimals:
            return self.cells > _CELLS_TO_CONFIRM
        all_marked = bool(self.unsettled) and not self.small_whole
        return self.cells > _CELLS_TO_SEARCH and (self.large_whole or all_marked)

    def notation(self, separator: str) -> Notation:
        if self.decimals:
            decimal = max(".,", key=self.decimals.__getitem__)
            return Notation(decimal, grouped=_OTHER_MARK[decimal] in self.grouping)
        if not self.unsettled:
            return Notation()
        example = self.unsettled[0]
        mark = example[-4]
        if mark == ".":
            # A workbook holds true numbers, and commas as separators go with decimal points.
            many = len(self.unsettled) >= _ENOUGH_GROUPS and separator not in ("", ",")
            doubtful = (many or separator == ";") and self.small_whole and not self.large_whole
        else:
            doubtful = separator != ";" or (self.small_whole and not self.large_whole)
        if doubtful:
            raise AmbiguousNumberError(example)
        return Notation(mark)
