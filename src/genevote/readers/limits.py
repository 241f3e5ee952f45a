"""How large an input may be. Each check runs before the memory that it guards is taken."""

import os

from genevote.errors import GenevoteError

MOST_NAMES = 5_000_000
MOST_VALUES = 4_000_000_000
MOST_SHEET_CELLS = 50_000_000
MOST_WORKSHEET_CELLS = 100_000_000
LONGEST_LINE = 128 << 20
# Tables of counts that are nearly all zeros shrink about 100 times; gzip can reach 1,000.
MOST_EXPANSION = 300
FREE_EXPANSION = 64 << 20


def check_shape(rows: int, columns: int, source: str, stored: int | None = None) -> None:
    """Refuse a matrix past the limits. `stored` is the number of values that a sparse one holds."""
    values = rows * columns if stored is None else stored
    if max(rows, columns) > MOST_NAMES or values > MOST_VALUES:
        raise GenevoteError(
            f"{source} is too large, at {rows:,} × {columns:,}. The limits are {MOST_NAMES:,} "
            f"rows or columns and {MOST_VALUES:,} values. Keep only the samples that you compare."
        )
    check_memory(8 * values, source)


def check_dense(genes: int, samples: int) -> None:
    """The values that are tested are held in full, however few of them a sparse matrix stores."""
    try:
        check_shape(genes, samples, "The contrast")
    except GenevoteError as error:
        raise GenevoteError(
            f"{error} If the samples are single cells, give their donors' column as subject."
        ) from None


def check_memory(needed: int, source: str) -> None:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > memory:
        raise GenevoteError(
            f"{source} needs {needed / 1e9:,.0f} GB of memory, and this machine has "
            f"{memory / 1e9:,.0f} GB. Keep only the samples that you compare, or use a larger one."
        )


def allowed_expansion(packed: int) -> int:
    return max(FREE_EXPANSION, MOST_EXPANSION * packed)


def check_expansion(expanded: int, packed: int, source: str) -> None:
    if expanded > allowed_expansion(packed):
        raise GenevoteError(
            f"{source} expands to over {MOST_EXPANSION} times its size, which measured data do "
            "not. If it is what you meant to give, save it without compression."
        )


def check_lines(lines: int, line_length: int, source: str) -> None:
    if lines > MOST_NAMES:
        raise GenevoteError(
            f"{source} has over {MOST_NAMES:,} lines, which is the limit. "
            "Check that it is a matrix, with one row for each gene."
        )
    if line_length > LONGEST_LINE:
        raise GenevoteError(
            f"{source} has a line of over {LONGEST_LINE:,} characters, which is the limit. "
            "Check that it is a table; if its samples are in rows, transpose it."
        )


def check_columns(columns: int, source: str) -> None:
    if columns > MOST_NAMES:
        raise GenevoteError(
            f"{source} has over {MOST_NAMES:,} columns, which is the limit. "
            "Check that it is a table, and that its line ends are intact."
        )


def check_cells(rows: int, columns: int, most: int, source: str) -> None:
    """For tables that are held whole, at many bytes a cell: sample sheets and worksheets."""
    if rows * columns > most:
        raise GenevoteError(
            f"{source} spans {rows:,} × {columns:,} cells, and the limit for it is {most:,}. "
            "Check that it is the file that you mean, and delete stray rows and columns."
        )
