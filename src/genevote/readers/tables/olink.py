"""Olink's wide export: samples in rows, between rows that describe the assays."""

from dataclasses import replace
from itertools import islice

from genevote.readers.expression import Expression
from genevote.readers.labels import folded
from genevote.readers.tables.columns import Columns, read_columns
from genevote.readers.tables.table import Table

_HEADINGS = ("panel", "assay", "uniprotid", "olinkid")
_FOOTERS = ("lod", "maxlod", "platelod", "missingdatafreq.", "normalization", "assaywarning")


def read_wide_export(table: Table) -> Expression | None:
    """None for any other table."""
    start = [table.header, *(cells for _, cells in islice(table.rows(), len(_HEADINGS)))]
    headings = {folded(cells[0]): cells for cells in start if cells}
    if not {"assay", "olinkid"} <= headings.keys():
        return None
    header = [name.strip() for name in headings["assay"]]
    assays = [i for i, name in enumerate(headings["olinkid"][: len(header)]) if i and name.strip()]
    others = [i for i, name in enumerate(header) if i and name and i not in assays]
    samples = replace(
        table,
        header=header,
        rows=lambda: (row for row in table.rows() if folded(row[1][0]) not in _HEADINGS + _FOOTERS),
        format="Olink export",
    )
    table.remarks.notes.append(f"Read {table.name} as Olink's wide export, with samples in rows.")
    return read_columns(samples, Columns(0, assays, others)).transposed()
