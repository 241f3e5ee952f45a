"""Print the median seconds of `analyze`: time_analyze.py MATRIX SAMPLES STATISTIC B REPEATS"""

import sys
from statistics import median
from timeit import repeat

import pandas as pd

from genevote import analyze

if __name__ == "__main__":
    matrix, samples, statistic, pseudosamples, repeats = sys.argv[1:]
    values = pd.read_csv(matrix, sep="\t", index_col=0)
    group = pd.read_csv(samples, sep="\t", index_col=0)["group"][values.columns]
    control, case = values.loc[:, group == "healthy"], values.loc[:, group == "cancer"]
    options = {"scheme": "bagging", "pseudosamples": pseudosamples, "statistic": statistic}
    options |= {"permutations": 0, "rule": "double_vote"}
    print(median(repeat(lambda: analyze(control, case, **options), number=1, repeat=int(repeats))))
