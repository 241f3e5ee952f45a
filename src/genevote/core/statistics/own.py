"""A user's own test, called once for each pseudosample with all of its labelings."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.design import Design
from genevote.core.linear import LinearModel
from genevote.core.scores import Cutoffs, Fit, Scores, normal_scores

SampleTable = dict[str, list[Any]]
PValueFunction = Callable[[Floats, SampleTable, Flags, Floats | None], Floats]


class OwnTest:
    """The test gives p-values alone, so each gene's sign is that of its linear-model effect."""

    def __init__(
        self,
        values: Floats,
        design: Design,
        labelings: Flags,
        *,
        function: PValueFunction,
        samples: Mapping[str, list[Any]],
        counts: Floats | None,
    ) -> None:
        self._values, self._counts, self._samples = values, counts, samples
        self.model = LinearModel(values, design)
        self._labelings = np.vstack([design.is_case, labelings])
        self._function = function
        self._pairs = design.pairs

    def fits(self, weights: Ints) -> Iterator[Fit]:
        for row in weights:
            p_values = self._p_values(row)
            signs = np.empty_like(p_values)
            for genes, scores in self.model.null_scores(row, self._labelings):
                signs[:, genes] = scores
            z = normal_scores(p_values, signs)
            yield Fit(Scores(z[0], p_values[0]), partial(Cutoffs.contain, z=z[1:]))

    def _p_values(self, weights: Ints) -> Floats:
        drawn = np.repeat(np.arange(len(weights)), weights)
        labelings = self._labelings[:, drawn]
        # A permutation can leave a small pseudosample without two samples in each group.
        cases = labelings.sum(axis=1)
        testable = np.minimum(cases, len(drawn) - cases) >= 2
        counts = None if self._counts is None else self._counts[:, drawn]
        p_values = np.full((len(labelings), len(self._values)), np.nan)
        p_values[testable] = self._function(
            self._values[:, drawn], self._sample_table(drawn), labelings[testable], counts
        )
        return p_values

    def _sample_table(self, drawn: Ints) -> SampleTable:
        table = {name: [column[j] for j in drawn] for name, column in self._samples.items()}
        if self._pairs is not None:
            copies = np.arange(len(drawn)) - np.searchsorted(drawn, drawn)
            pairs = zip(self._pairs[drawn], copies, strict=True)
            table["pair"] = [f"pair{pair + 1}_{copy + 1}" for pair, copy in pairs]
        return table
