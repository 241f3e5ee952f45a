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
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_LEGACY_WORD = re.compile("[\\w ]{0,20}[\udc80-\udcff][\\w \udc80-\udcff]{0,20}")
# Bytes that Windows-1252 lacks, or runs of them, as in Cyrillic, Greek and East Asian text.
_NOT_WESTERN = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]|[\udc80-\udcff]{4}")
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

    def __init__(self, path: Path, remarks: Remarks, name: str | None = None) -> None:
        self.path, self.name = path, name or path.name
        with unpacked(path) as stream:
            start = stream.read(4096)
        text = opening_text(start)
        if len(_CONTROL.findall(text)) > len(text) / 25:
            raise GenevoteError(
                f"{self.name} is in no format that genevote reads. Give a text table, an Excel "
                "workbook, an R file, an .h5ad file, or a GEO or GCT file."
            )
        self._encoding, self._errors = _evident_encoding(start) or "utf-8", "strict"
        try:
            self.capacity, self.ends_cleanly = self._measure()
        except UnicodeError:
            if not self._encoding.startswith("utf-8"):
                raise damaged(self.name) from None
            # Each byte that is not UTF-8 comes through as a surrogate, to be mapped on its own.
            self._errors = "surrogateescape"
            self.capacity, self.ends_cleanly = self._measure()
            remarks.warnings.append(self._code_page_warning())

    def lines(self) -> Iterator[Line]:
        """Each line that is not blank, with its number."""
        if self._errors == "strict":
            return self._lines()
        return ((number, _as_western(line)) for number, line in self._lines())

    def _lines(self) -> Iterator[Line]:
        with self._open() as text:
            for number, line in enumerate(text, 1):
                line = line.strip(_INVISIBLE)
                if line and not line.isspace():
                    yield number, line

    @contextmanager
    def _open(self) -> Iterator[io.TextIOWrapper]:
        with (
            unpacked(self.path) as stream,
            io.TextIOWrapper(stream, self._encoding, self._errors) as text,
        ):
            yield text

    def _measure(self) -> tuple[int, bool]:
        lines, open_line = 1, 0
        with self._open() as text:
            while chunk := text.read(1 << 20):
                if "\0" in chunk:
                    raise GenevoteError(
                        f"{self.name} has NUL bytes, which a text table should not. "
                        "Remove them, or copy or export the file again."
                    )
                last_end = chunk.rfind("\n")
                open_line = open_line + len(chunk) if last_end < 0 else len(chunk) - last_end - 1
                lines += chunk.count("\n") - chunk.count("\n\n")
                check_lines(lines, open_line, self.name)
        return lines, open_line == 0

    def _code_page_warning(self) -> str:
        examples: list[Line] = []
        for number, line in self._lines():
            if not line.isascii() and _NOT_WESTERN.search(line):
                raise GenevoteError(
                    f"Line {number:,} of {self.name} is in a code page that cannot be told from "
                    "the file. Save the file as UTF-8."
                )
            if not examples and (word := _LEGACY_WORD.search(line)):
                examples.append((number, _as_western(word[0]).strip()))
        number, example = examples[0]
        return (
            f"{self.name} is not UTF-8, so it was read as Windows-1252, where line {number:,} has "
            f"{example!r}. If that is misspelt, save the file as UTF-8."
        )


def _as_western(line: str) -> str:
    return line if line.isascii() else line.translate(_WINDOWS_1252)
