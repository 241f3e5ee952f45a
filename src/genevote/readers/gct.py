"""The formats of GSEA and GenePattern: a GCT matrix (1.2 or 1.3), and its CLS file of labels."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Expression, Remarks, Sheet
from genevote.readers.labels import folded
from genevote.readers.limits import check_shape
from genevote.readers.tables.columns import Columns, read_columns
from genevote.readers.tables.delimited import Dialect
from genevote.readers.tables.table import Row, Table, typed_column
from genevote.readers.tables.text import TextFile

_MISSING = -666  # as the Connectivity Map's tools write it


def read_gct(text: TextFile, remarks: Remarks) -> Expression:
    def rows(start: int) -> Iterator[Row]:
        return islice(Dialect().rows(text.lines(), text.name), start, None)

    try:
        (_, sizes), (_, header) = islice(rows(1), 2)
        # Version 1.2 has one column of gene annotation, and no rows of sample annotation.
        genes, samples, *extra = map(int, " ".join(sizes).split())
        gene_fields, sample_fields = extra or (1, 0)
    except ValueError:
        raise GenevoteError(
            f"{text.name} lacks a GCT file's sizes and header, split by tabs, in its second and "
            "third lines. Correct them; if the file was cut short, copy it again."
        ) from None
    check_shape(genes, samples, text.name)
    header = [name.strip() for name in header]
    first = 1 + gene_fields
    numbers = [i for i in range(first, len(header)) if header[i] or i < first + samples]
    table = Table(
        text.name, header, lambda: rows(3 + sample_fields), text.capacity, remarks, "\t", "GCT"
    )
    found = read_columns(table, Columns(0, numbers, list(range(1, min(first, len(header))))))
    if found.values.shape != (genes, samples):
        raise GenevoteError(
            f"{text.name} declares {genes:,} genes × {samples:,} samples, and has "
            f"{len(found.genes):,} × {len(numbers):,}. If it was cut short, copy it again; "
            "if it was edited, correct its second line."
        )
    for _, cells in replace(table, rows=lambda: islice(rows(3), sample_fields)).records():
        column = typed_column([cells[i].strip() for i in numbers])
        found.samples.insert(found.samples.shape[1], cells[0].strip(), column.to_numpy(), True)
    if (gaps := found.values == _MISSING).any():
        found.values[gaps] = np.nan
        remarks.notes.append(f"Read {_MISSING} in {text.name} as a missing value.")
    genes_table, samples_table = (
        each.mask(each.isin([_MISSING, str(_MISSING)])) for each in (found.genes, found.samples)
    )
    return replace(found, genes=genes_table, samples=samples_table)


def read_cls(text: TextFile) -> Sheet:
    lines = [line.strip() for _, line in text.lines()]
    if lines[0].startswith("#"):
        raise GenevoteError(
            f"{text.name} holds a continuous phenotype. Give a CLS file of classes, or a sheet."
        )
    samples, classes, _ = map(int, lines[0].split())
    names = lines[1].removeprefix("#").split()
    labels = " ".join(lines[2:]).split()
    if (len(labels), len(names), len(set(labels))) != (samples, classes, classes):
        raise GenevoteError(
            f"{text.name} declares {samples:,} samples in {classes} classes, but names "
            f"{len(names)} classes and has {len(labels):,} labels of {len(set(labels))} kinds. "
            "Correct it so that they agree."
        )
    meaning = _class_names(list(dict.fromkeys(labels)), names, text.name)
    return Sheet(text.name, ["class"], [[meaning[label] for label in labels]], positional=True)


def _class_names(labels: list[str], names: list[str], source: str) -> dict[str, str]:
    """GSEA names the labels in order of appearance; GenePattern takes 0 for the first name."""
    by_spelling = {folded(name): name for name in names}
    if set(map(folded, labels)) == set(by_spelling) and len(by_spelling) == len(names):
        return {label: by_spelling[folded(label)] for label in labels}
    if all(label.isdecimal() for label in labels) and labels != sorted(labels, key=int):
        raise GenevoteError(
            f"{source} starts with the labels {quoted(labels)}, so programs disagree on which is "
            f"{names[0]!r}. Write the names of the classes in place of the numbers."
        )
    return dict(zip(labels, names, strict=True))
