"""The last columns of the gene table: each gene's level, and how well its effect is known."""

import numpy as np

from genevote.core.arrays import Flags, Floats, row_blocks
from genevote.core.lists import Experiment, ListMaker

ESTIMATES = ("mean_expression", "mean_control", "mean_case", "standard_error", "ci_low", "ci_high")


def estimates(experiment: Experiment, effects: Floats, maker: ListMaker) -> dict[str, Floats]:
    is_case = experiment.design.is_case
    means = _means(experiment.values, np.column_stack([np.ones_like(is_case), ~is_case, is_case]))
    errors, margins = maker.uncertainty()
    columns = (*means.T, errors, effects - margins, effects + margins)
    return dict(zip(ESTIMATES, columns, strict=True))


def _means(values: Floats, groups: Flags) -> Floats:
    """Genes × groups, over the values that are present."""
    means, members = np.empty((len(values), groups.shape[1])), groups.astype(np.float64)
    for rows in row_blocks(*values.shape):
        missing = np.isnan(values[rows])
        sizes = ~missing @ members
        means[rows] = np.where(missing, 0, values[rows]) @ members / np.where(sizes, sizes, np.nan)
    return means
