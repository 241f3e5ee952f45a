"""A real cohort: a folder of matrix.tsv.gz, and samples.tsv with `group` control or case."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

import genevote

GENES = 2000


@dataclass(frozen=True)
class Cohort:
    matrix: pd.DataFrame
    groups: tuple[pd.Index, pd.Index]  # the good controls, and the good cases

    @classmethod
    def read(cls, folder: Path) -> Self:
        matrix = pd.read_table(folder / "matrix.tsv.gz", index_col=0)
        sheet = pd.read_table(folder / "samples.tsv", index_col=0)
        if "bad_replicate" in sheet:
            sheet = sheet[sheet["bad_replicate"] == 0]
        control, case = (sheet.index[sheet["group"] == group] for group in ("control", "case"))
        cohort = cls(matrix, (control, case))
        return (
            cls(matrix[matrix.median(axis=1) >= 10], cohort.groups) if cohort.is_counts else cohort
        )

    @property
    def is_counts(self) -> bool:
        return all(kind.kind == "i" for kind in self.matrix.dtypes)

    def some_genes(self, random: np.random.Generator) -> pd.DataFrame:
        return self.matrix.iloc[random.permutation(len(self.matrix))[:GENES]]

    def analyze(self, control: pd.DataFrame, case: pd.DataFrame, **options: Any) -> genevote.Result:
        values = "counts" if self.is_counts else "log"
        return genevote.analyze(control, case, values=values, progress=False, **options)
