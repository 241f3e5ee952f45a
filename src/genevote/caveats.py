"""What a reader must be told before trusting a result, in plain words."""

from collections import Counter

import numpy as np

from genevote.core.calibration import LEAST_GROUP, LEAST_LABELINGS
from genevote.core.design import Design
from genevote.core.rules import Rules, Selection
from genevote.core.votes import Tally
from genevote.options import Options

_WELL_ABOVE = 1.25  # times the level
_NOTABLE_INFLATION = 1.1


def on_chosen_list(called: Selection, options: Options) -> list[str]:
    if options.rule == "calibrated" or not called.estimated_fdr > _WELL_ABOVE * options.list_level:
        return []
    return [
        f"Rule {options.rule} does not hold the FDR: about {called.estimated_fdr:.0%} of its "
        f"{called.size:,} genes are expected to be false, well above the level of "
        f"{options.list_level:g}. Rule calibrated holds the FDR that you ask for."
    ]


def on_calibration(design: Design, options: Options, rules: Rules) -> list[str]:
    """Every reason not to trust the estimated FDRs, each with what was done instead."""
    if rules.method == "off":
        return [
            "Calibration is off (permutations is 0), so the FDR of this list is unknown. The "
            "paper's rules usually exceed the level, and under bagging can pass 0.9."
        ]
    doubts = _on_unequal_variances(options, rules)
    if rules.method == "original_list":
        doubts.insert(0, _on_few_samples(design))
    return doubts


def _on_few_samples(design: Design) -> str:
    smaller = int(np.bincount(design.is_case).min())
    if smaller < LEAST_GROUP:
        shortfall = f"a group has {smaller}, and {LEAST_GROUP} are needed"
    else:
        shortfall = (
            f"the design allows {design.count_labelings():,} labellings, "
            f"and {LEAST_LABELINGS:,} are needed"
        )
    return (
        f"Too few samples to permute ({shortfall}), so the estimated FDRs of the votes are rough. "
        "The calibrated list and vote_fdr come from the plain analysis instead."
    )


def _on_unequal_variances(options: Options, rules: Rules) -> list[str]:
    inflation = float(rules.tally.evidence.variance_inflation[0])
    is_notable = max(inflation, 1 / inflation) > _NOTABLE_INFLATION
    if not is_notable or options.statistic == "welch":
        return []
    if rules.method == "permutation" and options.statistic in ("moderated", "pooled"):
        done = (
            "The permutations were rescaled to keep each sample's noise in its group, which "
            "corrects the estimated FDRs on average, but not gene by gene."
        )
    else:
        done = "Nothing corrects for this here, so the calibrated list may not hold its FDR."
    fault = "calls too many genes" if inflation > 1 else "misses genes"
    remedy = "Use statistic welch" + (", without covariates." if options.covariate else ".")
    return [
        f"The groups differ in size and in variance, so a test that pools them {fault}: a fold "
        f"change has {inflation:.2f} times the variance that it assumes. {done} {remedy}"
    ]


def on_failed_lists(tally: Tally) -> list[str]:
    return [
        f"{count:,} of the {tally.pseudosamples:,} pseudosamples cast no votes: {reason}."
        for reason, count in Counter(tally.failures.values()).items()
    ]


def on_untested_genes(tally: Tally) -> list[str]:
    if not (untested := np.count_nonzero(np.isnan(tally.evidence.p_value))):
        return []
    return [
        f"Genes that are constant, or have too few values, were not tested: {untested:,} of them. "
        "They have no p-value and do not count as tests."
    ]
