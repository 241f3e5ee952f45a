"""The scenarios that are made of a user's own data, by name."""

import re
from functools import partial

from genevote.core.lists import Experiment
from genevote.errors import GenevoteError
from genevote.study.cohort import Cohort
from genevote.study.residuals import RESIDUALS, residual_scenario
from genevote.study.scenarios import Scenario

_TITLES = {"null_split": "Null split", "planted": "Planted", "subset": "Against the rest"}
_SIZED = re.compile(rf"({'|'.join(_TITLES)})(?:_([2-9]|[1-9][0-9]+))?")
EXAMPLES = (*RESIDUALS, *(f"{kind}_5" for kind in _TITLES))


def is_from_data(name: str) -> bool:
    return name in RESIDUALS or bool(_SIZED.fullmatch(name))


def scenario_from_data(name: str, real: Experiment) -> Scenario:
    """A name such as `planted_5` ends in the groups' size, which is otherwise the largest."""
    if not (named := _SIZED.fullmatch(name)):
        return residual_scenario(name, real)
    kind, cohort = named[1], Cohort(real)
    largest = cohort.largest_subset if kind == "subset" else cohort.largest_split
    size = int(named[2] or max(largest, 2))
    if size > largest:
        need = f"{size - largest:,} more in the smaller group, to check the list"
        if kind != "subset":
            need = f"{2 * size:,} controls, to split in two"
        advice = f" The largest that these data allow is {kind}_{largest}." * (largest > 1)
        raise GenevoteError(f"Scenario {name} has too few samples: it needs {need}.{advice}")
    return Scenario(f"{_TITLES[kind]}, {size} v {size}", partial(getattr(cohort, kind), size))
