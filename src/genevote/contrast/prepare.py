"""One comparison cut from a dataset: its samples, its design and its values on a log scale."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from genevote.contrast.design import SampleDesign, design_samples
from genevote.contrast.scale import Scaled, to_log_scale
from genevote.core.arrays import Floats, Ints, row_blocks
from genevote.core.lists import Experiment
from genevote.core.statistics.own import SampleTable
from genevote.options import Options
from genevote.readers.labels import as_text, select_groups

if TYPE_CHECKING:
    from anndata import AnnData

_OUR_COLUMNS = ("sample", "group", "pair", "library_size")  # in the table that a user's test gets


@dataclass(frozen=True)
class Contrast:
    experiment: Experiment
    genes: pd.DataFrame  # annotation, indexed by id
    samples: pd.DataFrame  # the sheet's rows: the controls, then the cases
    column: str
    control: str
    case: str
    scale: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # warnings that make the FDR untrustworthy


def prepare_contrast(
    adata: "AnnData", column: object, control: object, case: object, options: Options
) -> Contrast:
    """Of the options, only values, trend, covariate, pair and strata matter here."""
    origin = adata.uns.get("genevote", {})
    source = str(origin.get("samples") or "the sample table")
    is_control, is_case, label_notes = select_groups(adata.obs, column, control, case, source)
    chosen = design_samples(adata.obs, is_control, is_case, options, source)
    samples = adata.obs.iloc[chosen.rows]
    values = _genes_by_samples(adata.X, chosen.rows)
    scaled = to_log_scale(values, chosen.design.is_case, options.values, list(samples.index))
    names = (str(column), as_text(control), as_text(case))
    contrast = assemble_contrast(scaled, adata.var, samples, chosen, names, options)
    return replace(
        contrast,
        notes=[*map(str, origin.get("notes", ())), *label_notes, *contrast.notes],
        warnings=[*map(str, origin.get("warnings", ())), *contrast.warnings],
    )


def assemble_contrast(
    scaled: Scaled,
    genes: pd.DataFrame,
    samples: pd.DataFrame,
    chosen: SampleDesign,
    names: tuple[str, str, str],
    options: Options,
) -> Contrast:
    """`names` are those of the column, the control group and the case group."""
    table: SampleTable = {"sample": [str(name) for name in samples.index]}
    for name, column in chosen.covariates.items():
        table[f"{name}_covariate" if name in _OUR_COLUMNS else name] = column
    if scaled.library_sizes is not None:
        table["library_size"] = scaled.library_sizes.tolist()
    trend = scaled.scale == "counts" if options.trend is None else options.trend
    return Contrast(
        Experiment(scaled.values, chosen.design, trend, scaled.counts, table),
        genes[scaled.kept],
        samples,
        *names,
        scale=scaled.scale,
        notes=chosen.notes + scaled.notes,
        warnings=chosen.warnings + scaled.warnings,
    )


def _genes_by_samples(matrix: Any, rows: Ints) -> Floats:
    """The chosen samples, transposed a few genes at a time so that only one copy is made."""
    if not isinstance(matrix, np.ndarray):
        return np.asarray(matrix[rows].T.astype(np.float64).toarray(order="C"))
    values = np.empty((matrix.shape[1], len(rows)))
    for genes in row_blocks(*values.shape):
        values[genes] = matrix[rows, genes].T
    return values
