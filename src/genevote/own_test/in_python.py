"""Run a user's test that is written in Python."""

import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd

from genevote.core.arrays import Flags, Floats, Ints
from genevote.errors import GenevoteError
from genevote.own_test.samples import GROUPS, SampleTable, is_factor, levels_and_codes

# Jobs may be threads of one process, and a user's code need not be safe among them.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class PythonTest:
    function: Callable[..., Any]
    name: str

    @classmethod
    def from_script(cls, script: Path) -> Self:
        """Compiled from its text, since a cached .pyc can outlive a quick edit."""
        source = script.read_bytes()
        module = ModuleType(f"genevote_own_test_{sha256(source).hexdigest()[:12]}")
        module.__file__ = str(script.resolve())
        with _running(str(script), module.__file__):
            sys.modules[module.__name__] = module  # dataclasses and pickle look it up there
            exec(compile(source, module.__file__, "exec"), vars(module))
        function = getattr(module, "p_values", None)
        if not callable(function):
            raise GenevoteError(
                f"The test {script} defines no function p_values. "
                "Add one: def p_values(values, samples)."
            )
        return cls(function, str(script))

    def __call__(
        self,
        values: Floats,
        samples: SampleTable,
        draws: Ints,
        labelings: Flags,
        counts: Floats | None,
    ) -> Floats:
        matrices = self._extra_matrices(counts)
        file = getattr(getattr(self.function, "__code__", None), "co_filename", "")
        p = np.empty((len(labelings), len(values)))
        for row, (drawn, is_case) in enumerate(zip(draws, labelings, strict=True)):
            # Copies, so that a test which works in place cannot spoil the next labelling.
            extra = {name: matrix.take(drawn, axis=1) for name, matrix in matrices.items()}
            table = _sample_frame(samples, drawn, is_case)
            with _running(self.name, file):
                answer = self.function(values.take(drawn, axis=1), table, **extra)
            p[row] = self._one_for_each_gene(answer, len(values))
        return p

    def _extra_matrices(self, counts: Floats | None) -> dict[str, Floats]:
        wanted = inspect.signature(self.function).parameters.get("counts")
        if wanted is not None and counts is not None:
            return {"counts": counts}
        if wanted is not None and wanted.default is inspect.Parameter.empty:
            raise GenevoteError(
                f"The test {self.name} takes counts, but the matrix was not read as counts. "
                "Give raw counts, and set values to counts."
            )
        return {}

    def _one_for_each_gene(self, answer: Any, genes: int) -> Floats:
        if isinstance(answer, pd.Series) and set(answer.index) == set(range(genes)):
            answer = answer.sort_index()  # a table that was sorted still knows its rows
        try:
            p = np.ma.asarray(answer)
            numbers: Floats = np.ma.filled(p.astype(np.float64), np.nan)
        except (TypeError, ValueError):
            found = f"a {type(answer).__name__} that does not hold numbers"
        else:
            if p.dtype.kind in "fiuO" and p.shape in ((genes,), (genes, 1)):
                return numbers.ravel()
            found = "None" if answer is None else f"{p.dtype} values of shape {p.shape}"
        raise GenevoteError(
            f"The test {self.name} returned {found}. "
            f"Return one p-value for each of the {genes:,} rows, with NaN where there is none."
        )


def _sample_frame(samples: SampleTable, drawn: Ints, is_case: Flags) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for name, column in samples.items():
        if is_factor(name, column):
            levels, codes = levels_and_codes(column)
            used, places = np.unique(np.take(codes, drawn), return_inverse=True)
            columns[name] = _factor(places, [levels[code] for code in used])
        else:
            columns[name] = [column[j] for j in drawn]
    return pd.DataFrame(columns | {"group": _factor(is_case.astype(np.int64), GROUPS)})


def _factor(codes: Ints, levels: Sequence[str]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(codes.tolist(), pd.Index(levels))


@contextmanager
def _running(name: str, file: str) -> Iterator[None]:
    """Run a user's code, and say of any error on which of their lines it arose."""
    try:
        with _ONE_AT_A_TIME:
            yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        place = f" at line {lines[-1]}" if lines else ""
        raise GenevoteError(
            f"The test {name} failed{place}. {type(error).__name__}: {error}"
        ) from error
