"""Diagnostics as tables for people, and as one exact file for the plots and the report."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from genevote.cache.store import new_hdf5, open_hdf5
from genevote.results.diagnostics.agreement import Agreement
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.sufficiency import Sufficiency
from genevote.storage.hdf5 import load_frame, load_json, store_frame, store_json
from genevote.storage.text import write_json, write_table

FORMAT_VERSION = 1
_TABLES = ("stability", "influence", "pseudosamples")


def write_diagnostics(diagnostics: Diagnostics, folder: Path) -> None:
    for name in _TABLES:
        write_table(getattr(diagnostics, name), folder / f"{name}.tsv")
    write_json(_measures(diagnostics), folder / "diagnostics.json")


def store_diagnostics(diagnostics: Diagnostics, path: Path) -> None:
    with new_hdf5(path, FORMAT_VERSION) as file:
        store_json(file, "measures", _measures(diagnostics))
        for name in _TABLES:
            store_frame(file.create_group(name), getattr(diagnostics, name))


def load_diagnostics(path: Path) -> Diagnostics:
    with open_hdf5(path, FORMAT_VERSION) as file:
        measures = load_json(file, "measures")
        return Diagnostics(
            **{name: load_frame(file[name]) for name in _TABLES},
            agreement=Agreement(**measures["agreement"]),
            sufficiency=Sufficiency(**measures["sufficiency"]),
            pca_variance=measures["pca_variance"],
        )


def _measures(diagnostics: Diagnostics) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "agreement": asdict(diagnostics.agreement),
        "sufficiency": asdict(diagnostics.sufficiency),
        "pca_variance": diagnostics.pca_variance,
    }
