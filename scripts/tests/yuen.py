"""Yuen's trimmed t-test, as a test of your own: --statistic scripts/tests/yuen.py

It sets aside the highest and the lowest tenth of each group, so outliers weigh little.
A gene with a missing value is not tested.
"""

from scipy import stats


def p_values(values, samples):
    if unused := set(samples) - {"sample", "group", "library_size"}:
        raise ValueError(f"Yuen's test compares independent groups and cannot use {sorted(unused)}")
    is_case = (samples["group"] == "case").to_numpy()
    case, control = values[:, is_case], values[:, ~is_case]
    return stats.ttest_ind(case, control, axis=1, equal_var=False, trim=0.1).pvalue
