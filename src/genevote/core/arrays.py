"""Names for the array types, and a way to walk a tall matrix in bounded memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Signs = NDArray[np.int8]

_CELLS_AT_ONCE = 1 << 19
_GENES_FOR_ALL = 3000


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    """Cut `rows` rows into runs whose temporaries, `width` cells a row, stay a few megabytes."""
    step = max(1, _CELLS_AT_ONCE // max(1, width))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def cache_blocks(rows: int, width: int) -> Iterator[slice]:
    """Shorter runs, for hot loops: several temporaries at once stay in the processor's cache."""
    return row_blocks(rows, min(16 * width, _CELLS_AT_ONCE // 64))


def some_genes(matrix: Floats) -> Floats:
    """Evenly spaced rows: enough to judge the samples by."""
    return matrix[:: -(-len(matrix) // _GENES_FOR_ALL)]
