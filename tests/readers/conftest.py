from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from genevote import GenevoteError
from genevote.readers import read_dataset


@dataclass(frozen=True)
class Study:
    """A small experiment, genes × samples, with 12 genes that differ."""

    values: pd.DataFrame
    groups: list

    def check(self, adata, column="group"):
        np.testing.assert_array_equal(dense(adata.X).T, self.values.to_numpy())
        assert list(adata.var_names) == list(self.values.index)
        assert list(adata.obs_names) == list(self.values.columns)
        assert list(adata.obs[column]) == self.groups

    @property
    def sheet(self):
        return pd.DataFrame({"sample": self.values.columns, "group": self.groups})


def dense(values):
    return values.toarray() if hasattr(values, "toarray") else values


@pytest.fixture(scope="session")
def study():
    # Eighths are exact in decimal, so every program writes and reads them without rounding.
    values = np.round(np.random.default_rng(0).normal(8, 1, (60, 12)) * 8) / 8
    values[:12, 6:] += 2
    genes = [f"g{i}" for i in range(60)]
    samples = [f"GSM{i}" for i in range(101, 113)]
    return Study(pd.DataFrame(values, genes, samples), ["normal"] * 6 + ["tumour"] * 6)


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """Call it with the content of a matrix, and perhaps of a sheet."""

    def read_both(matrix, sheet=None, **choices):
        matrix = matrix if isinstance(matrix, Path) else save("matrix.txt", matrix)
        sheet = save("sheet.txt", sheet) if isinstance(sheet, str | bytes) else sheet
        return read_dataset(matrix, sheet, **choices)

    return read_both


@pytest.fixture
def refusal(read):
    """As `read`, but returns the message of the error that must follow."""

    def refused(*files, **choices):
        with pytest.raises(GenevoteError) as caught:
            read(*files, **choices)
        message = str(caught.value)
        assert "\n" not in message
        assert len(message) < 400
        return message

    return refused


@pytest.fixture(scope="session")
def said():
    """Call it with a dataset: its notes or its warnings, as one text."""
    return lambda adata, kind="notes": " ".join(adata.uns["genevote"][kind])


@pytest.fixture(scope="session")
def r_files(run_r, study, tmp_path_factory):
    """A folder with the study in every form that R saves, from one start of R."""
    folder = tmp_path_factory.mktemp("r")
    study.values.to_csv(folder / "values.csv")
    study.sheet.to_csv(folder / "sheet.csv", index=False)
    script = Path(__file__).with_name("save_objects.R").read_text(encoding="utf-8")
    packages = ("Biobase", "SingleCellExperiment", "edgeR")
    run_r(script, folder, packages=packages)
    return folder
