"""A contrast from the paper's own form: one matrix in memory for each group."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from genevote.contrast import Contrast, assemble_contrast
from genevote.core.arrays import Floats
from genevote.errors import GenevoteError, quoted
from genevote.options import Options
from genevote.sample_design import design_samples
from genevote.scale import Scaled, to_log_scale

Matrix = ArrayLike | pd.DataFrame


def contrast_of_matrices(
    control: Matrix, case: Matrix, samples: pd.DataFrame | None, options: Options
) -> Contrast:
    if isinstance(control, pd.DataFrame) and isinstance(case, pd.DataFrame):
        case = _in_gene_order(case, control.index)
    groups = [_numbers(control, "control"), _numbers(case, "case")]
    if len(groups[0]) != len(groups[1]):
        raise GenevoteError(
            f"control has {len(groups[0]):,} rows and case has {len(groups[1]):,}. "
            "Give both as genes × samples, with the same genes."
        )
    is_case = np.repeat([False, True], [group.shape[1] for group in groups])
    sheet = _sample_table(samples, _sample_names(control, case), len(is_case), options)
    chosen = design_samples(sheet, ~is_case, is_case, options, "samples")
    values = np.concatenate(groups, axis=1, out=np.empty((len(groups[0]), len(is_case))))
    if len(chosen.rows) < len(is_case):
        values, sheet = values.take(chosen.rows, axis=1), sheet.iloc[chosen.rows]

    if options.values == "log":
        scaled = _as_they_are(values)
    else:
        scaled = to_log_scale(values, chosen.design.is_case, options.values, list(sheet.index))
    genes = pd.DataFrame(index=_gene_ids(control, case, len(values)))
    return assemble_contrast(scaled, genes, sheet, chosen, ("group", "control", "case"), options)


def _as_they_are(values: Floats) -> Scaled:
    infinite = np.isinf(values)
    values[infinite] = np.nan
    count = np.count_nonzero(infinite)
    warnings = [f"Infinite values were taken as missing: {count:,} of them."] if count else []
    return Scaled(values, "log", np.ones(len(values), dtype=bool), warnings=warnings)


def _numbers(matrix: Matrix, name: str) -> Floats:
    try:
        if isinstance(matrix, pd.DataFrame):
            values = matrix.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            values = np.ma.filled(np.ma.asarray(matrix, dtype=np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise GenevoteError(f"{name} must be a dense matrix of numbers: {error}.") from None
    if values.ndim != 2 or values.shape[0] < 1 or values.shape[1] < 2:
        raise GenevoteError(
            f"{name} has the shape {values.shape}. Give genes × samples, with two samples or more."
        )
    return np.asarray(values)


def _in_gene_order(case: pd.DataFrame, genes: pd.Index) -> pd.DataFrame:
    if case.index.equals(genes):
        return case
    if len(unmatched := case.index.symmetric_difference(genes, sort=False)):
        raise GenevoteError(
            f"These genes are in only one of control and case: {quoted(unmatched)}. "
            "Give both as genes × samples, with the same genes."
        )
    if case.index.has_duplicates or genes.has_duplicates:
        raise GenevoteError("Gene ids repeat, so control and case must list them in one order.")
    return case.loc[genes]


def _gene_ids(control: Matrix, case: Matrix, count: int) -> pd.Index:
    frames = [matrix for matrix in (control, case) if isinstance(matrix, pd.DataFrame)]
    ids = frames[0].index.to_flat_index() if frames else pd.RangeIndex(count)
    if ids.is_unique:
        return ids
    from genevote.readers import unique_ids

    return pd.Index(unique_ids(ids))


def _sample_names(control: Matrix, case: Matrix) -> pd.Index | None:
    if isinstance(control, pd.DataFrame) and isinstance(case, pd.DataFrame):
        return control.columns.append(case.columns)
    return None


def _sample_table(
    samples: pd.DataFrame | None, names: pd.Index | None, count: int, options: Options
) -> pd.DataFrame:
    if samples is None:
        if options.covariate or options.pair or options.strata:
            raise GenevoteError("covariate, pair and strata name columns of `samples`: give it.")
        return pd.DataFrame(index=names if names is not None and names.is_unique else range(count))
    if names is None:
        if len(samples) != count:
            raise GenevoteError(
                f"samples has {len(samples):,} rows for {count:,} samples. "
                "List the controls and then the cases."
            )
        return samples
    if names.has_duplicates or samples.index.has_duplicates:
        raise GenevoteError("Sample names repeat, so they cannot be matched. Make each unique.")
    if len(absent := names.difference(samples.index, sort=False)):
        raise GenevoteError(f"samples has no row for {quoted(absent)}. Index it by sample name.")
    return samples.loc[names]
