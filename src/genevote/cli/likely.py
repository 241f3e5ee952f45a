"""The groups and the subjects that `genevote inspect` proposes for a sheet."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData

from genevote.contrast.dependence import (
    examined_samples,
    find_dependence,
    level_codes,
    level_sizes,
    names_subjects,
)
from genevote.contrast.flaws import centred
from genevote.contrast.pooling import genes_by_samples
from genevote.core.arrays import Flags, Ints
from genevote.core.design import Design
from genevote.readers.labels import as_levels, as_numbers

_MANY_CELLS = 100
_NAMES_GROUPS = re.compile(r"group|condition|class|disease|treat|status|type|label", re.IGNORECASE)
_NAMES_CELLS = re.compile(
    r"cell.?type|leiden|louvain|seurat|^n_(genes|counts)|^n(count|feature)_|barcode$", re.IGNORECASE
)
_BARCODE = re.compile(r"[ACGT]{12}")
_NAMES_CONTROL = re.compile(
    r"(^|[^a-z])(control|ctrl|ctl|normal|healthy|wt|wild|neg|vehicle|mock|dmso|placebo|sham|naive"
    r"|baseline|benign|adjacent)|^(no|false|0)$",
    re.IGNORECASE,
)
_NEGATED = re.compile(
    r"(^|[^a-z])(non|not?[-_ ]|un(treat|infect|stim|affect|expos|induc|involv|vacc))", re.IGNORECASE
)


@dataclass(frozen=True)
class Groups:
    column: str
    control: str
    case: str

    def members(self, sheet: pd.DataFrame) -> tuple[Ints, Flags]:
        """The rows of the two groups, and which of those are cases."""
        labels = as_levels(sheet[self.column])
        rows = np.flatnonzero(labels.isin([self.control, self.case]))
        return rows, (labels.iloc[rows] == self.case).to_numpy()


def likely_groups(sheet: pd.DataFrame) -> Groups | None:
    """The likeliest column of groups, its likeliest control, and the largest other group."""
    candidates = []
    for name, column in sheet.items():
        counts = as_levels(column).value_counts()
        groups = [str(level) for level, count in counts.items() if count > 1]
        if len(groups) > 1 and not names_subjects(name):
            control = _control(column, groups)
            groups.remove(control)
            merit = (
                bool(_NAMES_GROUPS.search(str(name))),
                not _NAMES_CELLS.search(str(name)),
                as_numbers(column) is None,
                any(_standing(control, groups)),
                min(counts[control], counts[groups[0]]),
            )
            candidates.append((merit, Groups(str(name), control, groups[0])))
    return max(candidates, key=lambda each: each[0])[1] if candidates else None


def _control(column: "pd.Series[Any]", groups: list[str]) -> str:
    """A factor's first level, though a name counts for more where the order is the alphabet's."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = [level for level in map(str, column.cat.categories) if level in groups]
        if levels not in (sorted(levels), sorted(levels, key=str.casefold)):
            return levels[0]
        groups = list(dict.fromkeys(levels + groups))
    return max(groups, key=lambda label: _standing(label, groups))


def _standing(label: str, groups: list[str]) -> tuple[bool, bool]:
    """Whether a label names a control, and whether it negates something, as Non-Tumor does."""
    others = {f"un{other}".casefold() for other in groups}
    is_negated = bool(_NEGATED.search(label)) or label.casefold() in others
    is_named = bool(_NAMES_CONTROL.search(label))
    return is_named and not is_negated, is_negated and not is_named


def named_subjects(sheet: pd.DataFrame, groups: Groups) -> dict[str, Ints]:
    """The columns named like subjects that have two levels a group, with their `level_sizes`."""
    rows, is_case = groups.members(sheet)
    sizes = {
        name: level_sizes(level_codes(sheet[name].iloc[rows]), is_case)
        for name in filter(names_subjects, sheet.columns)
    }
    return {name: each for name, each in sizes.items() if np.count_nonzero(each, axis=0).min() > 1}


def subjects_by_values(adata: AnnData, groups: Groups, scale: str | None) -> str | None:
    """The column that a run would warn of, from a rough log scale on some of the samples."""
    rows, is_case = groups.members(adata.obs)
    some = examined_samples(len(rows))
    rows, is_case = rows[some], is_case[some]
    values = genes_by_samples(adata.X[:, :: -(-adata.n_vars // 4000)], rows)
    if scale != "log":
        values = centred(np.log2(values.clip(0) + 1).T).T
    found = find_dependence(values, Design.two_groups(is_case), adata.obs.iloc[rows])
    return found.column if found else None


def seem_cells(sheet: pd.DataFrame, share_zero: float) -> bool:
    return len(sheet) >= _MANY_CELLS and bool(
        share_zero > 0.75
        or any(map(_NAMES_CELLS.search, map(str, sheet.columns)))
        or _BARCODE.search(str(sheet.index[0]))
    )
