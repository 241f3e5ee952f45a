"""R's matrices and data frames, as numpy's, scipy's and pandas'."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import RObjectType
from scipy import sparse

from genevote.core.arrays import Floats
from genevote.readers.expression import Remarks
from genevote.readers.ids import as_names
from genevote.readers.limits import MOST_NAMES, check_shape
from genevote.readers.r.nodes import Node
from genevote.readers.tables.table import Row, Table

Names = list[str | None]

_MATRIX_CLASSES = ("dgCMatrix", "dgRMatrix", "dgTMatrix", "dgeMatrix")


@dataclass
class Matrix:
    """A list of names is empty where R has none."""

    values: Any
    rows: Names
    columns: Names


def is_matrix(node: Node) -> bool:
    dense = node.is_numeric and len(node.slot("dim").integers()) == 2
    return dense or any(name in _MATRIX_CLASSES for name in node.classes)


def is_frame(node: Node) -> bool:
    return "data.frame" in node.classes or bool(node.slot("listData") and node.slot("nrows"))


def as_matrix(node: Node, source: str) -> Matrix | None:
    """None for what does not hold its numbers itself, such as an HDF5Array."""
    if is_frame(node):
        frame = as_frame(node)
        if any(dtype.kind not in "if" for dtype in frame.dtypes):
            return None
        return Matrix(frame.to_numpy(float), row_names(node), list(frame.columns))
    if not is_matrix(node):
        return None
    rows, columns = map(int, (node.slot("dim") or node.slot("Dim")).integers())
    numbers = node.slot("x") or node
    check_shape(rows, columns, source, len(numbers.value))
    names = (node.slot("dimnames") or node.slot("Dimnames")).elements() or [Node(), Node()]
    values = _laid_out(node, numbers.floats(), (rows, columns))
    return Matrix(values, names[0].texts(), names[1].texts())


def _laid_out(node: Node, numbers: Floats, shape: tuple[int, int]) -> Any:
    i, j, p = (node.slot(name) for name in "ijp")
    if i and j:
        return sparse.coo_matrix((numbers, (i.value, j.value)), shape).tocsc()
    if p:
        compressed = sparse.csc_matrix if i else sparse.csr_matrix
        matrix = compressed((numbers, (i or j).value, p.value), shape)
        matrix.check_format(full_check=True)
        return matrix
    return numbers.reshape(shape, order="F")


def row_names(frame: Node) -> Names:
    """Empty where R only counts the rows. read.csv leaves ids such as Entrez's as integers."""
    names = frame.slot("rownames") or frame.slot("row.names")
    if not names.is_numeric:
        return names.texts()
    return [] if np.ma.is_masked(names.value) else list(map(str, names.integers().tolist()))


def as_frame(node: Node) -> pd.DataFrame:
    """The columns of a data.frame or a DataFrame that hold one plain value in each row."""
    items = (node.slot("listData") or node).items()
    columns = [(name, column) for name, each in items if (column := as_column(each)) is not None]
    frame = pd.DataFrame({i: column for i, (_, column) in enumerate(columns)})
    return frame.set_axis(pd.Index([name for name, _ in columns], dtype=object), axis="columns")


def as_column(node: Node) -> "pd.Series[Any] | None":
    if "Rle" in node.classes:
        runs = as_column(node.slot("values"))
        lengths = node.slot("lengths").integers()
        if runs is None or lengths.sum() > MOST_NAMES:
            return None
        return runs.repeat(lengths).reset_index(drop=True)
    if node.slot("dim").integers()[1:].prod() > 1:
        return None
    if node.kind is RObjectType.STR:
        return pd.Series(node.texts(), dtype=object)
    if node.kind is RObjectType.LGL:
        truths = pd.Series(np.ma.getdata(node.value), dtype="boolean")
        return truths.mask(np.ma.getmaskarray(node.value))
    if "factor" in node.classes:
        levels = node.slot("levels").texts()
        labels = np.array([None, *levels], dtype=object)[np.ma.filled(node.value, 0)]
        known = pd.Index([level for level in levels if level is not None], dtype=object).unique()
        return pd.Series(pd.Categorical(labels, known))
    return _numbers(node) if node.is_numeric else None


def _numbers(node: Node) -> "pd.Series[Any]":
    if "integer64" in node.classes:
        whole = pd.Series(node.value.view(np.int64))
        return whole.where(whole != np.iinfo(np.int64).min)
    numbers = pd.Series(node.floats())
    if "Date" in node.classes:
        return pd.to_datetime(numbers, unit="D", errors="coerce").dt.strftime("%Y-%m-%d")
    is_whole = node.kind is RObjectType.INT and not numbers.hasnans
    return numbers.astype(np.int64) if is_whole else numbers


@dataclass
class FrameTable(Table):
    """A data frame's columns are sorted as any table's are, but its numbers need no parsing."""

    frame: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, node: Node, source: str, remarks: Remarks) -> "FrameTable":
        frame = as_frame(node)
        if names := row_names(node):
            frame.insert(0, "", names, allow_duplicates=True)

        def rows() -> Iterator[Row]:
            for start in range(0, len(frame), 100):
                block = frame.iloc[start : start + 100].to_numpy(object)
                yield from enumerate(map(as_names, block), start + 1)

        header = as_names(frame.columns)
        return cls(source, header, rows, len(frame), remarks, "", "R data frame", frame)

    def read(self, numbers: Sequence[int], texts: Sequence[int]) -> tuple[Floats, list[list[str]]]:
        measured = self.frame.iloc[:, list(numbers)]
        if any(dtype.kind not in "if" for dtype in measured.dtypes):
            return super().read(numbers, texts)
        return measured.to_numpy(float), [as_names(self.frame.iloc[:, i]) for i in texts]
