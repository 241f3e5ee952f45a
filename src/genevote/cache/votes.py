"""A result stored exactly, for later steps: the tables for people are rounded and reordered."""

from pathlib import Path

from genevote.cache.store import new_hdf5, open_hdf5
from genevote.results.outcome import Outcome
from genevote.storage.hdf5 import load_frame, load_json, store_frame, store_json
from genevote.storage.text import plain_json

STORE_NAME = "votes.h5"
FORMAT_VERSION = 1


def store_result(result: Outcome, path: Path) -> None:
    with new_hdf5(path, FORMAT_VERSION) as file:
        store_json(file, "summary", plain_json(result.summary))
        store_frame(file.create_group("genes"), result.genes)
        store_frame(file.create_group("thresholds"), result.thresholds)
        if result.gene_sets is not None:
            store_frame(file.create_group("gene_sets"), result.gene_sets)


def read_result(path: Path) -> Outcome:
    """The result that `write_tables` wrote. `path` is its folder, or the votes.h5 in it."""
    path = path / STORE_NAME if path.is_dir() else path
    with open_hdf5(path, FORMAT_VERSION) as file:
        return Outcome(
            genes=load_frame(file["genes"]),
            thresholds=load_frame(file["thresholds"]),
            summary=load_json(file, "summary"),
            gene_sets=load_frame(file["gene_sets"]) if "gene_sets" in file else None,
        )
