"""Numbers and options as a reader would say them."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from genevote.options import RANDOM_SCHEMES

Settings = Mapping[str, Any]

_SCHEMES = {
    "max_contrast": "Maximum-contrast subagging",
    "bagging": "Bagging",
    "subagging": "Random subagging",
    "exhaustive": "Exhaustive subagging",
}
_STATISTICS = {
    "moderated": "the moderated t-test",
    "pooled": "the pooled t-test",
    "welch": "Welch’s t-test",
    "wilcoxon": "Wilcoxon’s rank-sum test",
}
_PROCEDURES = {
    "bh": "the Benjamini-Hochberg procedure",
    "by": "the Benjamini-Yekutieli procedure",
    "holm": "Holm’s procedure",
    "storey": "Storey’s q-value",
}
_NULL_MODELS = {
    "mle": "a maximum-likelihood",
    "theoretical": "the theoretical",
    "central": "a central-matching",
}


def number(value: float, sign: str = "-") -> str:
    """Rounded to a whole number; `sign` is + to show that of a positive one too."""
    return f"{round(value):{sign},}".replace("-", "−") if round(value) else "0"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float | None) -> str:
    """Two significant digits or so, and never rounded to all or nothing."""
    if share is None or share != share:
        return "–"
    if 0 < share < 0.001:
        return "< 0.1%"
    if 0.99 < share < 1:
        return "> 99%"
    return f"{round(100 * share, 1 if share < 0.1 else 0):g}%"


def listed(names: Sequence[str], most: int = 12) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def scheme(options: Settings) -> str:
    return _SCHEMES[options["scheme"]]


def target(options: Settings) -> str:
    return f"{100 * options['fdr']:g}%"


def statistic(options: Settings) -> str:
    name = options["statistic"]
    return _STATISTICS.get(name, f"the test in {PurePath(name).name}")


def has_own_test(options: Settings) -> bool:
    return options["statistic"] not in _STATISTICS


def design(options: Settings) -> str:
    """The pairing and the covariates, as a clause. It is empty for two plain groups."""
    clauses = [f"paired by {options['pair']}"] if options["pair"] else []
    if options["covariate"]:
        clauses.append(f"adjusted for {listed(options['covariate'])}")
    return " and ".join(clauses)


def procedure(options: Settings) -> str:
    if options["procedure"] == "locfdr":
        return f"Efron’s local fdr with {_NULL_MODELS[options['null_model']]} null"
    return _PROCEDURES[options["procedure"]]


def drawing(options: Settings) -> str:
    """How a pseudosample is made, as a clause."""
    units = "the pairs" if options["pair"] else "each group"
    blocks = options["blocks"]
    at_most = " and ".join(map(str, blocks)) if isinstance(blocks, list) else blocks
    share = f"{100 * options['fraction']:g}%"
    clause = {
        "max_contrast": f"cutting {units} into at most {at_most} consecutive blocks "
        "and leaving out "
        f"{'each' if options['pair'] else 'every pair of one control and one case block'} in turn",
        "bagging": f"drawing from {units} with replacement (seed {options['seed']})",
        "subagging": f"keeping about {share} of {units} at random (seed {options['seed']})",
        "exhaustive": f"keeping about {share} of {units} in every possible way",
    }[options["scheme"]]
    return f"{clause}, within each level of {options['strata']}" if options["strata"] else clause


def in_force(options: Settings) -> dict[str, str]:
    """The options that are set, without those of other schemes and procedures."""
    applies = {
        "blocks": options["scheme"] == "max_contrast",
        "fraction": options["scheme"] in ("subagging", "exhaustive"),
        "pseudosamples": options["scheme"] in RANDOM_SCHEMES,
        "max_lists": options["scheme"] == "exhaustive",
        "null_model": options["procedure"] == "locfdr",
    }
    return {
        name: _spelt(value)
        for name, value in options.items()
        if applies.get(name, True) and value not in (None, [])
    }


def _spelt(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def fell_back(summary: Settings) -> bool:
    """Whether the called genes come from the original data, because votes were not calibrated."""
    rule, method = summary["called"]["rule"], summary["calibration"]["method"]
    return bool(rule == "calibrated" and method == "original_list")
