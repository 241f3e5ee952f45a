"""GEO's two layouts: the series matrix, and the SOFT file of a curated DataSet (GDS)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice, takewhile

import pandas as pd

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Expression, Remarks, Sheet
from genevote.readers.ids import unique_ids
from genevote.readers.tables.columns import Columns, read_columns
from genevote.readers.tables.delimited import Dialect
from genevote.readers.tables.table import Row, Table, typed_column
from genevote.readers.tables.text import Line, TextFile

_TABLE_MARK = re.compile(r'"?!(series_matrix|dataset)_table_(begin|end)')
_DESCRIPTIVE = re.compile(r"title|source_name_ch[12]|description")
_BEFORE_A_KEY = re.compile(r";\s*(?=[^\W\d][^:;]*:(?!//))")
# A DataSet quotes nothing, and its gene titles have stray quotes.
_UNQUOTED = Dialect(quote="\0")


def read_series_matrix(text: TextFile, remarks: Remarks) -> Expression:
    fields = _series_fields(text, remarks)
    accessions = fields.pop("geo_accession")
    table = _data_table(text, Dialect(), "GEO series matrix", remarks)
    if table.header[1:] != accessions:
        raise GenevoteError(
            f"The samples described in {text.name} are not those of its table. Download it again."
        )
    found = read_columns(table, Columns(0, list(range(1, len(table.header))), []))
    if found.genes.index.empty:
        raise GenevoteError(
            f"{text.name} has no values, as is usual for RNA-seq in GEO. Give the series' "
            "supplementary table of counts as the matrix, and this file as --samples."
        )
    return replace(found, samples=_sample_table(fields, accessions))


def series_sheet(text: TextFile, remarks: Remarks) -> Sheet:
    fields = _series_fields(text, remarks)
    return Sheet(text.name, list(fields), list(fields.values()), archived=True)


def read_gds(text: TextFile, remarks: Remarks) -> Expression:
    subsets, titles = _gds_description(text)
    table = _data_table(text, _UNQUOTED, "GEO DataSet", remarks)
    samples = [i for i, name in enumerate(table.header) if re.fullmatch(r"GSM\d+", name)]
    others = sorted(set(range(1, len(table.header))).difference(samples))
    found = read_columns(table, Columns(0, samples, others))
    names = list(found.samples.index)
    fields = {kind: ["; ".join(labels[name]) for name in names] for kind, labels in subsets.items()}
    fields.setdefault("description", [titles.get(name, "") for name in names])
    return replace(found, samples=_sample_table(fields, names))


def _preamble(text: TextFile) -> Iterator[str]:
    return takewhile(lambda line: not _TABLE_MARK.match(line), (line for _, line in text.lines()))


def _table_lines(text: TextFile) -> Iterator[Line]:
    from_mark = dropwhile(lambda line: not _TABLE_MARK.match(line[1]), text.lines())
    for line in islice(from_mark, 1, None):
        if _TABLE_MARK.match(line[1]):
            return
        yield line
    raise _lacks("the line that ends its table", text)


def _lacks(part: str, text: TextFile) -> GenevoteError:
    return GenevoteError(
        f"{text.name} lacks {part}, so it was cut short or edited. Download it again."
    )


def _data_table(text: TextFile, dialect: Dialect, kind: str, remarks: Remarks) -> Table:
    def rows() -> Iterator[Row]:
        return dialect.rows(_table_lines(text), text.name)

    header = [name.strip() for name in next(rows(), (0, ["ID_REF"]))[1]]
    return Table(
        text.name, header, lambda: islice(rows(), 1, None), text.capacity, remarks, format=kind
    )


def _sample_table(fields: dict[str, list[str]], names: list[str]) -> pd.DataFrame:
    columns = {name: typed_column(cells) for name, cells in fields.items()}
    return pd.DataFrame(columns, pd.RangeIndex(len(names))).set_axis(pd.Index(names, dtype=object))


def _series_fields(text: TextFile, remarks: Remarks) -> dict[str, list[str]]:
    """The characteristics, then the titles and whatever else differs between samples."""
    lines = [
        (key.removeprefix("!Sample_"), cells)
        for key, *cells in _described(text)
        if key.startswith("!Sample_")
    ]
    accessions = next((cells for key, cells in lines if key == "geo_accession"), None)
    if not accessions:
        raise _lacks("the line !Sample_geo_accession", text)
    lines = [(key, (cells + [""] * len(accessions))[: len(accessions)]) for key, cells in lines]
    fields = _characteristics(lines, len(accessions), text.name, remarks)
    others = [
        (key, cells)
        for key, cells in lines
        if not key.startswith(("characteristics", "geo_accession", "supplementary", "relation"))
        and (_DESCRIPTIVE.fullmatch(key) or len(set(cells)) > 1)
    ]
    keys = ["geo_accession", *fields, *(key for key, _ in others)]
    columns = [accessions, *fields.values(), *(cells for _, cells in others)]
    return dict(zip(unique_ids(keys), columns, strict=True))


def _described(text: TextFile) -> Iterator[list[str]]:
    """GEO puts quotes around a submitter's text, and escapes neither quotes nor line ends in it."""
    for entry in re.split(r'\n(?="?!)', "\n".join(_preamble(text))):
        cells = (cell.strip() for cell in entry.replace("\n", " ").split("\t"))
        yield [cell.removeprefix('"').removesuffix('"').strip() for cell in cells]


def _characteristics(
    lines: list[tuple[str, list[str]]], samples: int, source: str, remarks: Remarks
) -> dict[str, list[str]]:
    """Each cell has its own key: a line may mix keys, and a key may come twice for a sample."""
    found: dict[str, list[list[str]]] = defaultdict(lambda: [[] for _ in range(samples)])
    for line_key, cells in lines:
        if not line_key.startswith("characteristics"):
            continue
        channel = " (ch2)" if line_key.endswith("ch2") else ""
        for sample, cell in enumerate(cells):
            for entry in _entries(cell):
                key, colon, value = (part.strip() for part in entry.partition(":"))
                name = key if colon and key else "characteristics"
                found[name + channel][sample].append(value if colon else entry)
    values = {key: [list(dict.fromkeys(each)) for each in found[key]] for key in found}
    if repeated := [key for key in values if any(len(each) > 1 for each in values[key])]:
        remarks.notes.append(
            f"Some samples of {source} have several values for {quoted(repeated)}, "
            "which are joined with '; '."
        )
    return {key: ["; ".join(each) for each in values[key]] for key in values}


def _entries(cell: str) -> list[str]:
    """Older series put all of a sample's characteristics in one cell: `Age: 40; Sex: M`."""
    entries = _BEFORE_A_KEY.split(cell)
    return [each.rstrip("; ") for each in entries] if entries[1:] else [cell] * bool(cell)


def _gds_description(text: TextFile) -> tuple[dict[str, dict[str, list[str]]], dict[str, str]]:
    """For each type of subset, each sample's labels; and each sample's title."""
    entities: list[dict[str, str]] = []
    titles = {}
    for line in _preamble(text):
        key, _, value = (part.strip() for part in line.partition("="))
        if key in ("^SERIES", "^PLATFORM", "^SAMPLE", "^Annotation"):
            raise GenevoteError(
                f"{text.name} is a SOFT file of a GEO series, platform or sample, not of a DataSet "
                "(GDS). Download the series matrix file instead."
            )
        if key.startswith("^"):
            entities.append({})
        elif key.startswith("#GSM"):
            titles[key[1:]] = value.removeprefix(f"Value for {key[1:]}:").strip()
        elif entities:
            entities[-1][key] = value
    subsets: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for subset in (entity for entity in entities if "!subset_type" in entity):
        for sample in subset.get("!subset_sample_id", "").split(","):
            label = subset.get("!subset_description", "")
            subsets[subset["!subset_type"]][sample.strip()].append(label)
    return subsets, titles
