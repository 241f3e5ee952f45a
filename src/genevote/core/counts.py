"""RNA-seq counts to log-CPM, as edgeR does it at its default settings.

The filter: Chen, Lun and Smyth (2016). TMM: Robinson and Oshlack (2010).
"""

import numpy as np

from genevote.core.arrays import Flags, Floats, row_blocks
from genevote.core.noise import leverages
from genevote.core.projection import centred

_MILLION = 1e6
_LEAST_COUNT = 10
_LEAST_TOTAL = 15
_LARGE_GROUP = 10
_SHARE_OF_LARGE_GROUP = 0.7
_ROUNDING = 1e-14
_RATIO_TRIM = 0.3
_ABUNDANCE_TRIM = 0.05
_PRIOR_COUNT = 2


def expressed_genes(counts: Floats, groups: Flags | Floats) -> Flags:
    """Genes with about ten reads in as many samples as the smallest group has: `filterByExpr`.

    `groups` may be the rows of a model, whose greatest leverage then stands for that group.
    """
    ones = np.ones(counts.shape[1])
    columns = [ones, *centred(np.atleast_2d(groups).astype(np.float64))]
    needed = round(1 / leverages(columns, ones).max(), 9)
    if needed > _LARGE_GROUP:
        needed = _LARGE_GROUP + (needed - _LARGE_GROUP) * _SHARE_OF_LARGE_GROUP
    sizes = counts.sum(axis=0)
    least_cpm = _LEAST_COUNT / np.median(sizes) * _MILLION
    kept: Flags = counts.sum(axis=1) >= _LEAST_TOTAL - _ROUNDING
    for rows in row_blocks(*counts.shape):
        # In edgeR's order of operations, since rounding settles a count that is on the cut-off.
        cpm = counts[rows] * (_MILLION / sizes)
        kept[rows] &= (cpm >= least_cpm).sum(axis=1) >= needed - _ROUNDING
    return kept


def tmm_factors(counts: Floats) -> Floats:
    """Each sample's trimmed mean of M-values, scaled to a product of one: `calcNormFactors`."""
    sizes = counts.sum(axis=0)
    chosen = _reference_sample(counts, sizes)
    reference = counts[:, chosen].copy()
    log_factors = np.array(
        [
            _trimmed_log_ratio(sample, size, reference, sizes[chosen])
            for sample, size in zip(counts.T, sizes, strict=True)
        ]
    )
    factors: Floats = np.exp2(log_factors - log_factors.mean())
    return factors


def log_cpm(counts: Floats, library_sizes: Floats) -> Floats:
    """Log2 counts per million, with a prior count in proportion to each library's size."""
    prior = _PRIOR_COUNT * library_sizes / library_sizes.mean()
    values: Floats = counts + prior
    values *= _MILLION / (library_sizes + 2 * prior)
    return np.log2(values, out=values)


def _reference_sample(counts: Floats, sizes: Floats) -> int:
    """The sample with the most typical upper quartile, or the fullest where most have none."""
    seen = counts.any(axis=1)
    quartiles = np.array([np.quantile(sample[seen], 0.75) for sample in counts.T]) / sizes
    if np.median(quartiles) == 0:
        return int(np.argmax([np.sqrt(sample).sum() for sample in counts.T]))
    return int(np.argmin(np.abs(quartiles - quartiles.mean())))


def _trimmed_log_ratio(
    sample: Floats, size: float, reference: Floats, reference_size: float
) -> float:
    both = (sample > 0) & (reference > 0)
    sample, reference = sample[both], reference[both]
    share, reference_share = sample / size, reference / reference_size
    ratio = np.log2(share / reference_share)
    if not (np.abs(ratio) >= 1e-6).any():
        return 0.0
    abundance = (np.log2(share) + np.log2(reference_share)) / 2
    variance = (1 - share) / sample + (1 - reference_share) / reference
    central = _inside_trim(ratio, _RATIO_TRIM) & _inside_trim(abundance, _ABUNDANCE_TRIM)
    if not central.any():
        return 0.0
    return float(np.average(ratio[central], weights=1 / variance[central]))


def _inside_trim(values: Floats, trim: float) -> Flags:
    """What is left when a share `trim` goes from each end. Ties stay or go by their mean rank."""
    _, tie, tie_sizes = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(tie_sizes) - (tie_sizes - 1) / 2)[tie]
    dropped = int(len(values) * trim)
    inside: Flags = (ranks >= dropped + 1) & (ranks <= len(values) - dropped)
    return inside
