"""A user's own test: a function `p_values(values, samples)`, in Python or in R."""

from collections.abc import Callable
from dataclasses import dataclass
from os import fspath
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.own_test.samples import SampleTable

_ROUNDING = 1e-9


class OwnTest(Protocol):
    """P-values, labelings × genes, for one pseudosample and its permutations.

    Each row of `draws` names the columns of `values` and `counts`, and the rows of `samples`, that
    one labelling uses, with repeats. That row of `labelings` is True for the cases among them.
    """

    @property
    def name(self) -> str: ...

    def __call__(
        self,
        values: Floats,
        samples: SampleTable,
        draws: Ints,
        labelings: Flags,
        counts: Floats | None,
    ) -> Floats: ...


def own_test_of(options: Options) -> OwnTest | None:
    return load_test(options.statistic) if options.has_own_test else None


def load_test(statistic: str | Callable[..., Any]) -> OwnTest:
    """The test in a .py or .R file, or a Python function, with a check on all its answers."""
    # Imported here, so that only a Python test pays for pandas.
    if callable(statistic):
        from genevote.own_test.in_python import PythonTest

        return _Checked(PythonTest(statistic, getattr(statistic, "__name__", "function")))
    script = Path(statistic)
    if not script.is_file():
        raise GenevoteError(
            f"The test script {fspath(statistic)} was not found. Check the option statistic."
        )
    if script.suffix.lower() == ".r":
        from genevote.own_test.in_r import RTest

        return _Checked(RTest.from_script(script))
    from genevote.own_test.in_python import PythonTest

    return _Checked(PythonTest.from_script(script))


@dataclass(frozen=True)
class _Checked:
    test: OwnTest

    @property
    def name(self) -> str:
        return self.test.name

    def __call__(
        self,
        values: Floats,
        samples: SampleTable,
        draws: Ints,
        labelings: Flags,
        counts: Floats | None,
    ) -> Floats:
        p = self.test(values, samples, draws, labelings, counts)
        outside = p[(p < 0) | (p > 1 + _ROUNDING)]
        if outside.size:
            raise GenevoteError(
                f"The test {self.name} returned {outside[0]:.6g}, which is not a p-value. "
                "Return numbers from 0 to 1, or a missing value for a gene that cannot be tested."
            )
        # The matrix itself may be in order of significance; its mirror image cannot be too.
        if _ascends(p[0]):
            mirrored_counts = None if counts is None else counts[::-1]
            mirrored = self.test(values[::-1], samples, draws[:1], labelings[:1], mirrored_counts)
            if _ascends(mirrored[0]):
                raise GenevoteError(
                    f"The test {self.name} returned its p-values sorted, so they belong to the "
                    "wrong genes. Keep the matrix's row order: topTable and topTags need "
                    'sort.by = "none".'
                )
        return np.minimum(p, 1, out=p)


def _ascends(p: Floats) -> bool:
    """Whether far more steps go up than chance allows. Sorting by B or by |t| is nearly by p."""
    steps = np.diff(p[~np.isnan(p)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises - falls > max(9, 4 * np.sqrt(rises + falls)))
