"""Take samples' values from a matrix of samples × genes: singly, or summed or averaged by unit.

A sparse matrix is walked a few million stored values at a time, and is never made dense.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from genevote.core.arrays import Floats, Ints, row_blocks
from genevote.readers.limits import check_dense

Transform = Callable[[Floats], Floats]

_SAMPLES_SURVEYED = 200
_STORED_A_CELL = 8  # a block of a sparse matrix may hold this many times a dense block's values


def genes_by_samples(matrix: Any, rows: Ints) -> Floats:
    """The chosen samples, transposed a few genes at a time so that only one copy is made."""
    if not isinstance(matrix, np.ndarray):
        check_dense(matrix.shape[1], len(rows))
        return np.asarray(matrix[rows].T.astype(np.float64).toarray(order="C"))
    values = np.empty((matrix.shape[1], len(rows)))
    for genes in row_blocks(*values.shape):
        values[genes] = matrix[rows, genes].T
    return values


def rows_to_survey(matrix: Any, rows: Ints) -> Ints:
    """All of them, or of a sparse matrix enough to tell its scale."""
    return rows if isinstance(matrix, np.ndarray) else rows[:: -(-len(rows) // _SAMPLES_SURVEYED)]


@dataclass(frozen=True)
class Pool:
    """Row `rows[i]` of the matrix belongs to unit `units[i]`. Results are genes × units."""

    matrix: Any
    rows: Ints
    units: Ints

    def sums(self) -> Floats:
        """Missing where a value is, since the sum of the others would be too small."""
        return self._totals(lambda values: values)

    def means(self, logarithm: Transform) -> Floats:
        """Of the logs that are not missing. The log of zero must be zero or missing."""
        zero_counts = float(np.isfinite(logarithm(np.zeros(1)))[0])
        sums = self._totals(lambda values: np.nan_to_num(logarithm(values)))
        counts = self._totals(lambda values: np.isfinite(logarithm(values)) - zero_counts)
        counts += zero_counts * np.bincount(self.units)
        return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)

    def _totals(self, transform: Transform) -> Floats:
        """`transform` must take zero to zero, since a sparse matrix's zeros never meet it."""
        from scipy import sparse  # slow to import, and only subjects need it

        matrix, (samples, genes) = self.matrix, self.matrix.shape
        count = int(self.units.max()) + 1
        check_dense(genes, count)
        ones = np.ones(len(self.rows))
        members = sparse.csc_matrix((ones, (self.units, self.rows)), shape=(count, samples))
        totals = np.zeros((genes, count))
        if isinstance(matrix, np.ndarray):
            for some in row_blocks(genes, samples):
                totals[some] = (members @ transform(matrix[:, some])).T
        elif matrix.format == "csc":
            for some in row_blocks(genes, matrix.nnz // genes // _STORED_A_CELL):
                totals[some] = (members @ _transformed(matrix[:, some], transform)).T.toarray()
        else:
            for some in row_blocks(samples, matrix.nnz // samples // _STORED_A_CELL):
                part = (members[:, some].tocsr() @ _transformed(matrix[some], transform)).tocoo()
                totals[part.col, part.row] += part.data
        return totals


def _transformed(block: Any, transform: Transform) -> Any:
    block = block.astype(np.float64)
    block.sum_duplicates()
    block.data = transform(block.data)
    return block
