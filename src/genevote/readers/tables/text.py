"""Decode a text file, and measure it in constant memory before anything is built from it."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from genevote.errors import GenevoteError
from genevote.readers.expression import Remarks
from genevote.readers.files import damaged, unpacked
from genevote.readers.limits import check_lines

Line = tuple[int, str]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b]")
_FOREIGN_WORD = re.compile(r"[\w ]{0,20}[^\0-\x7f][\w ]{0,20}")
# Joined files have byte-order marks inside them, and DOS programs end a file with Ctrl-Z.
_INVISIBLE = "\n\ufeff\x1a"


def opening_text(start: bytes) -> str:
    """The first bytes of a file as text, well enough to recognise the format."""
    return start.decode(_evident_encoding(start) or "utf-8", errors="replace").replace("\r", "\n")


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 and start[low::2].count(0) < len(start) / 40:
            return encoding
    return None


class TextFile:
    """Lines that can be read again and again. `capacity` is no less than their number."""

    def __init__(self, path: Path, remarks: Remarks) -> None:
        self.path, self.name = path, path.name
        with unpacked(path) as stream:
            start = stream.read(4096)
        if _CONTROL.search(opening_text(start)):
            raise GenevoteError(
                f"{self.name} is in no format that genevote reads. Give a text table, an Excel "
                "workbook, an R file, an .h5ad file, or a GEO or GCT file."
            )
        evident = _evident_encoding(start)
        for self._encoding in [evident] if evident else ["utf-8", "cp1252"]:
            try:
                self.capacity, self.ends_cleanly = self._measure()
            except UnicodeError:
                continue
            if self._encoding == "cp1252":
                remarks.warnings.append(self._code_page_warning())
            return
        raise GenevoteError(
            f"{self.name} has characters in an unknown or broken encoding. Save it as UTF-8."
        )

    def lines(self) -> Iterator[Line]:
        """Each line that is not blank, with its number."""
        with self._open() as text:
            for number, line in enumerate(text, 1):
                line = line.strip(_INVISIBLE)
                if line and not line.isspace():
                    yield number, line

    @contextmanager
    def _open(self) -> Iterator[io.TextIOWrapper]:
        with unpacked(self.path) as stream, io.TextIOWrapper(stream, self._encoding) as text:
            yield text

    def _measure(self) -> tuple[int, bool]:
        lines, open_line = 1, 0
        with self._open() as text:
            while chunk := text.read(1 << 20):
                if "\0" in chunk:
                    raise damaged(self.name)
                last_end = chunk.rfind("\n")
                open_line = open_line + len(chunk) if last_end < 0 else len(chunk) - last_end - 1
                lines += chunk.count("\n") - chunk.count("\n\n")
                check_lines(lines, open_line, self.name)
        return lines, open_line == 0

    def _code_page_warning(self) -> str:
        examples = (
            (number, _FOREIGN_WORD.search(line))
            for number, line in self.lines()
            if not line.isascii()
        )
        number, word = next((number, found[0]) for number, found in examples if found)
        return (
            f"{self.name} is not UTF-8, so it was read as Windows-1252, where line {number:,} has "
            f"{word.strip()!r}. If that is misspelt, save the file as UTF-8."
        )
