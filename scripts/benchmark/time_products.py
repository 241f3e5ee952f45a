"""Print the median seconds of `analyze` on 20,000 × 200, and of its permuted fits' bare products.

Usage: time_products.py REPEATS
"""

import sys
from statistics import median
from timeit import repeat

import numpy as np
from simulate import simulated
from threadpoolctl import threadpool_limits

from genevote import analyze

LISTS, ROWS = 101, 3 * 50  # three sums for each permutation


def typical(call):
    return median(repeat(call, number=1, repeat=int(sys.argv[1])))


if __name__ == "__main__":
    values = simulated(20_000, 200).X
    ours = typical(lambda: analyze(values[:100].T, values[100:].T))
    loadings, product = np.random.default_rng(0).normal(size=(ROWS, 200)), np.empty((ROWS, 20_000))
    with threadpool_limits(1):
        bare = typical(lambda: [np.matmul(loadings, values, out=product) for _ in range(LISTS)])
    print(ours, bare)
