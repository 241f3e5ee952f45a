"""Run a user's test that is written in R: one R process for a pseudosample's every labelling."""

import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.errors import GenevoteError
from genevote.own_test.samples import GROUPS, SampleTable, is_factor, levels_and_codes
from genevote.storage import rformat as r

_RUNNER = Path(__file__).with_name("runner.R")
_LINES_SHOWN = 5


@dataclass(frozen=True)
class RTest:
    rscript: str
    script: Path
    name: str

    @classmethod
    def from_script(cls, script: Path) -> Self:
        rscript = shutil.which("Rscript")
        if rscript is None:
            raise GenevoteError(
                f"The test {script} needs R, but Rscript is not on the PATH. "
                "Install R, or choose a built-in statistic, which needs none."
            )
        return cls(rscript, script.resolve(), str(script))

    def __call__(
        self,
        values: Floats,
        samples: SampleTable,
        draws: Ints,
        labelings: Flags,
        counts: Floats | None,
    ) -> Floats:
        columns = {name: _column(name, column) for name, column in samples.items()}
        request = {
            "script": r.strings([str(self.script)]),
            "values": r.matrix(values),
            "counts": r.null() if counts is None else r.matrix(counts),
            "samples": r.named_list(columns),
            "draws": r.unnamed_list([r.reals(drawn + 1) for drawn in draws]),
            "groups": r.unnamed_list([r.factor(is_case, GROUPS) for is_case in labelings]),
        }
        with TemporaryDirectory(prefix="genevote-") as name:
            folder = Path(name)
            with (folder / "request.rds").open("wb") as file:
                file.writelines(r.rds_file(r.named_list(request)))
            return self._answer(folder, (len(labelings), len(values)))

    def _answer(self, folder: Path, shape: tuple[int, int]) -> Floats:
        done = subprocess.run(
            [self.rscript, _RUNNER, folder],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            check=False,
        )
        refusal, answer = folder / "error.txt", folder / "answer.bin"
        if refusal.exists():
            cause = refusal.read_text("utf-8", errors="replace").strip()
            raise GenevoteError(f"The test {self.name} {cause}")
        p = np.fromfile(answer) if answer.exists() else np.empty(0)
        if done.returncode != 0 or p.size != shape[0] * shape[1]:
            last_words = done.stderr.decode(errors="replace").splitlines()[-_LINES_SHOWN:]
            stopped = f"R ended with status {done.returncode} before {self.name} had answered."
            raise GenevoteError("\n".join([stopped, *last_words]))
        # R's NA is a signalling NaN, which would make numpy warn at each use.
        return np.where(np.isnan(p), np.nan, p).reshape(shape)


def _column(name: str, column: Sequence[Any]) -> r.RObject:
    if is_factor(name, column):
        levels, codes = levels_and_codes(column)
        return r.factor(codes, levels)
    return r.strings([str(each) for each in column]) if name == "sample" else r.reals(column)
