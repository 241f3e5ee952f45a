"""Gene sets in a GMT file: on each line a name, a description and the genes, between tabs."""

import re
from pathlib import Path

from genevote.errors import GenevoteError
from genevote.readers.expression import Remarks
from genevote.readers.formats import Kind, recognise
from genevote.readers.tables.delimited import Dialect
from genevote.readers.tables.text import TextFile

_WEIGHT = re.compile(r"(?<=[^\t]),\d+\.\d+(?=\t|$)")  # as in some of Enrichr's files
_LAYOUT = "A GMT file has a set on each line: its name, a description and its genes, between tabs."


def read_gmt(path: Path, remarks: Remarks) -> dict[str, list[str]]:
    if recognise(path) is not Kind.TABLE:
        raise GenevoteError(f"{path.name} is not a GMT file. {_LAYOUT}")
    text = TextFile(path, remarks)
    lines = (
        (number, _WEIGHT.sub("", line) if "," in line else line)
        for number, line in text.lines()
        if not line.startswith("#")
    )
    sets: dict[str, list[str]] = {}
    for number, cells in Dialect().rows(lines, text.name):
        name, *rest = map(str.strip, cells)
        genes, place = [*filter(None, rest[1:])], f"Line {number:,} of {text.name}"
        if not (name or any(rest)):
            continue
        if not (name and rest):
            raise GenevoteError(f"{place}, {cells[0][:40]!r}, is not a gene set. {_LAYOUT}")
        if sets.setdefault(name, genes) is not genes and set(sets[name]) != set(genes):
            raise GenevoteError(
                f"{place} names the set {name[:60]!r} again, with other genes. {_LAYOUT}"
            )
    if not any(sets.values()):
        raise GenevoteError(f"{text.name} lists no genes. {_LAYOUT}")
    return sets
