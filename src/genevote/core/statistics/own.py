"""A user's own test, called once for each pseudosample with all of its permutations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints, row_blocks
from genevote.core.linear import LinearModel
from genevote.core.scores import Fit, Runs, Scores, normal_scores

SampleTable = dict[str, list[Any]]
OwnFunction = Callable[[Floats, SampleTable, Ints, Flags, Floats | None], Floats]


class OwnInputs(NamedTuple):
    values: Floats
    counts: Floats | None
    samples: SampleTable

    def columns(self, drawn: Ints) -> "OwnInputs":
        counts = None if self.counts is None else self.counts[:, drawn]
        samples = {name: [column[j] for j in drawn] for name, column in self.samples.items()}
        return OwnInputs(self.values[:, drawn], counts, samples)


@dataclass(frozen=True)
class OwnTest:
    """The test gives p-values alone, so each gene's sign is that of its linear-model effect."""

    function: OwnFunction
    inputs: OwnInputs
    model: LinearModel
    permutations: Ints

    def fits(self, weights: Ints) -> Iterator[Fit]:
        real_then_permuted = np.vstack([np.arange(weights.shape[1]), self.permutations])
        for row in weights:
            fit = self.model.fit(self.model.permuted_roles(row, real_then_permuted))
            # Where every gene fits exactly, as when each group repeats one sample, most tests
            # would call them all.
            p_values = np.full_like(fit.score, np.nan)
            if fit.residual[0].any():
                p_values = self._p_values(row, real_then_permuted)
            z = normal_scores(p_values, fit.score)
            yield Fit(Scores(z[0], p_values[0]), partial(_runs, z[1:]))

    def relabelled(self, permutations: Ints) -> Runs:
        p_values = self._p_values(np.ones_like(permutations[0]), permutations)
        return _runs(normal_scores(p_values, p_values))

    def _p_values(self, weights: Ints, permutations: Ints) -> Floats:
        design, inputs = self.model.design, self.inputs
        draws = np.array([np.repeat(np.arange(len(row)), row) for row in weights[permutations]])
        is_case = np.take_along_axis(design.is_case[permutations], draws, axis=1)
        if design.pairs is not None:
            # Every permutation draws the same pairs. One that is drawn twice becomes two.
            drawn, places = draws[0], np.arange(draws.shape[1])
            copies = zip(design.pairs[drawn], places - np.searchsorted(drawn, drawn), strict=True)
            inputs, draws = inputs.columns(drawn), np.tile(places, (len(draws), 1))
            inputs.samples["pair"] = [f"pair{pair + 1}_{copy + 1}" for pair, copy in copies]
        return self.function(inputs.values, inputs.samples, draws, is_case, inputs.counts)


def _runs(z: Floats) -> Runs:
    return ((z[:, rows], inf) for rows in row_blocks(*z.T.shape))
