"""A result stored exactly, for later steps: the tables for people are rounded and reordered."""

from pathlib import Path

import h5py

from genevote.errors import GenevoteError
from genevote.results.outcome import Outcome
from genevote.storage.files import patient_file
from genevote.storage.hdf5 import load_frame, load_json, store_frame, store_json
from genevote.storage.text import plain_json

STORE_NAME = "votes.h5"
FORMAT_VERSION = 1


def store_result(result: Outcome, path: Path) -> None:
    with patient_file(path) as raw, h5py.File(raw, "w") as file:
        file.attrs["format_version"] = FORMAT_VERSION
        store_json(file, "summary", plain_json(result.summary))
        store_frame(file.create_group("genes"), result.genes)
        store_frame(file.create_group("thresholds"), result.thresholds)


def read_result(path: Path) -> Outcome:
    """The result that `write_tables` wrote. `path` is its folder, or the votes.h5 in it."""
    path = path / STORE_NAME if path.is_dir() else path
    try:
        with h5py.File(path, "r") as file:
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise GenevoteError(f"{path} was written by a newer genevote. Upgrade to read it.")
            return Outcome(
                genes=load_frame(file["genes"]),
                thresholds=load_frame(file["thresholds"]),
                summary=load_json(file, "summary"),
            )
    except (OSError, KeyError) as error:
        raise GenevoteError(
            f"{path} is missing or damaged. Delete it if it is there, and repeat the run."
        ) from error
