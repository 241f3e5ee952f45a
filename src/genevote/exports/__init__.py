"""A result as files: tables and gene lists, an AnnData file and a SummarizedExperiment."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from genevote.exports.folder import write_tables
    from genevote.exports.h5ad import write_h5ad
    from genevote.exports.rds import write_rds
    from genevote.exports.store import read_result
    from genevote.exports.text import write_json, write_table

__all__ = ["read_result", "write_h5ad", "write_json", "write_rds", "write_table", "write_tables"]

# Loaded on first use, so that a job for one list can import `files` without paying for pandas.
_HOMES = {
    "read_result": "store",
    "write_h5ad": "h5ad",
    "write_json": "text",
    "write_rds": "rds",
    "write_table": "text",
    "write_tables": "folder",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
