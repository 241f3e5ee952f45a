"""Natural cubic splines: the span of R's `ns`, with an intercept."""

import numpy as np

from genevote.core.arrays import Floats


def natural_spline_basis(x: Floats, knots: Floats) -> Floats:
    """One column for each distinct knot, the outer two being the boundary.

    The basis of Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, eq. (5.4).
    """
    knots = np.unique(knots)
    if len(knots) < 2:
        return np.ones((len(x), 1))
    span = knots[-1] - knots[0]
    x, knots = (x - knots[0]) / span, (knots - knots[0]) / span
    beyond = np.maximum(x[:, None] - knots, 0)
    cubes = beyond * beyond * beyond
    pieces = (cubes[:, :-1] - cubes[:, -1:]) / (1 - knots[:-1])
    return np.column_stack([np.ones_like(x), x, pieces[:, :-1] - pieces[:, -1:]])
