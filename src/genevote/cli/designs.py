"""The designs beyond two groups that `genevote inspect` recognises in a sheet."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from genevote.cli.likely import Groups
from genevote.contrast.dependence import names_subjects
from genevote.readers.labels import as_levels, as_numbers

_LEAST_GROUP = 3
_MOST_GROUPS = 12
_NAMES_TRAIT = re.compile(
    r"(^|[^a-z])(age|dose|time(point)?|days?|hours?|weeks?|conc\w*|bmi|score)($|[^a-z])", re.I
)
_NAMES_NUISANCE = re.compile(r"batch|plate|lane|run|flowcell|chip|rep(licate)?$|date", re.I)

Suggestion = tuple[str, dict[str, Any]]  # a title, and the flags that change; None drops one


def other_designs(sheet: pd.DataFrame, groups: Groups | None) -> Iterator[Suggestion]:
    if groups:
        yield from _several_groups(sheet, groups)
        if crossed := next(_crossed_columns(sheet, groups), None):
            title = f"To ask whether the effect differs between the levels of {crossed!r}"
            yield title, {"interaction": crossed}
    if trait := next((name for name, column in sheet.items() if _is_trait(name, column)), None):
        no_groups = dict.fromkeys(("column", "control", "case"))
        yield f"To test {trait!r} as a number", no_groups | {"trait": trait}


def _several_groups(sheet: pd.DataFrame, groups: Groups) -> Iterator[Suggestion]:
    sizes = as_levels(sheet[groups.column]).value_counts(sort=False)
    large = [label for label, size in sizes.items() if size >= _LEAST_GROUP]
    if 2 < len(large) <= _MOST_GROUPS:
        cases = [label for label in large if label != groups.control]
        yield f"To compare each group with {groups.control!r}", {"case": cases}
        named = None if len(large) == len(sizes) else large
        yield "Or each with the rest", {"control": None, "case": named, "against-rest": True}


def _crossed_columns(sheet: pd.DataFrame, groups: Groups) -> Iterator[str]:
    rows, is_case = groups.members(sheet)
    for name, column in sheet.iloc[rows].items():
        if names_subjects(name) or _NAMES_NUISANCE.search(str(name)):
            continue
        cells = pd.crosstab(as_levels(column).to_numpy(), is_case)
        if cells.shape == (2, 2) and cells.to_numpy().min() >= _LEAST_GROUP:
            yield str(name)


def _is_trait(name: object, column: "pd.Series[Any]") -> bool:
    numbers = as_numbers(column.astype(object)) if _NAMES_TRAIT.search(str(name)) else None
    return numbers is not None and pd.Series(numbers).nunique() > 2
