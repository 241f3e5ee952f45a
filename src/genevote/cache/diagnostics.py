"""Diagnostics as tables for people, and as one exact file for the plots and the report."""

from dataclasses import asdict
from io import BytesIO
from pathlib import Path
from typing import Any

import h5py

from genevote.errors import GenevoteError
from genevote.results.diagnostics.agreement import Agreement
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.sufficiency import Sufficiency
from genevote.storage.files import atomic_path
from genevote.storage.hdf5 import load_frame, load_json, store_frame, store_json
from genevote.storage.text import write_json, write_table

FORMAT_VERSION = 1
_TABLES = ("stability", "influence", "pseudosamples")


def write_diagnostics(diagnostics: Diagnostics, folder: Path) -> None:
    for name in _TABLES:
        write_table(getattr(diagnostics, name), folder / f"{name}.tsv")
    write_json(_measures(diagnostics), folder / "diagnostics.json")


def store_diagnostics(diagnostics: Diagnostics, path: Path) -> None:
    image = BytesIO()  # HDF5 does not recover from a write that fails
    with h5py.File(image, "w") as file:
        store_json(file, "measures", _measures(diagnostics))
        for name in _TABLES:
            store_frame(file.create_group(name), getattr(diagnostics, name))
    with atomic_path(path) as partial:
        partial.write_bytes(image.getbuffer())


def load_diagnostics(path: Path) -> Diagnostics:
    try:
        with h5py.File(path, "r") as file:
            measures = load_json(file, "measures")
            if measures["format_version"] > FORMAT_VERSION:
                raise GenevoteError(f"{path} was written by a newer genevote. Upgrade to read it.")
            return Diagnostics(
                **{name: load_frame(file[name]) for name in _TABLES},
                agreement=Agreement(**measures["agreement"]),
                sufficiency=Sufficiency(**measures["sufficiency"]),
                pca_variance=measures["pca_variance"],
            )
    except (OSError, KeyError) as error:
        raise GenevoteError(f"{path} is damaged. Delete it and repeat the run.") from error


def _measures(diagnostics: Diagnostics) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "agreement": asdict(diagnostics.agreement),
        "sufficiency": asdict(diagnostics.sufficiency),
        "pca_variance": diagnostics.pca_variance,
    }
