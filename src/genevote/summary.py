"""summary.json: the figures of one result, and what they mean in a sentence."""

import platform
from functools import cache
from importlib.metadata import version
from math import isnan
from typing import Any

import numpy as np

from genevote import __version__, caveats
from genevote.contrast import Contrast
from genevote.core import METHOD_VERSION
from genevote.core.rules import Rules, Selection
from genevote.options import Options

FORMAT_VERSION = 1


def summarise(contrast: Contrast, options: Options, rules: Rules) -> dict[str, Any]:
    tally, experiment = rules.tally, contrast.experiment
    called = rules.select(options.rule)
    doubts = caveats.on_calibration(experiment.design, options, rules)
    controls, cases = np.bincount(experiment.design.is_case).tolist()
    return {
        "format_version": FORMAT_VERSION,
        "contrast": {"column": contrast.column, "control": contrast.control, "case": contrast.case},
        "options": options.as_json()
        | {"trend": experiment.trend and options.statistic == "moderated"},
        "values": contrast.scale,
        "group_sizes": {"control": controls, "case": cases},
        "genes": len(tally.votes),
        "B": tally.pseudosamples,
        "called": {
            "rule": options.rule,
            **_figures(called),
            "threshold": called.threshold,
            "gained": int(np.count_nonzero(called.genes & ~tally.in_original)),
            "lost": int(np.count_nonzero(~called.genes & tally.in_original)),
            "explanation": _explanation(called, options, rules),
        },
        "rules": {name: _figures(rules.select(name)) for name in rules.names},
        "calibration": {
            "method": rules.method,
            "permutations": options.permutations,
            "pi0": _pi0(rules),
            "trusted": not doubts,
        },
        "failed_lists": [{"k": k, "reason": reason} for k, reason in tally.failures.items()],
        "warnings": [
            *caveats.on_chosen_list(called, options),
            *doubts,
            *caveats.on_failed_lists(tally),
            *contrast.warnings,
        ],
        "notes": [*contrast.notes, *caveats.on_untested_genes(tally)],
        "versions": dict(versions()),
        "inputs": {},
    }


def _figures(selection: Selection) -> dict[str, Any]:
    fdr = selection.estimated_fdr
    return {"size": selection.size, "estimated_fdr": None if isnan(fdr) else fdr}


def _pi0(rules: Rules) -> float | None:
    tested = ~np.isnan(rules.tally.evidence.p_value)
    pi0 = float(rules.tally.evidence.null_probability[tested].mean())
    return None if isnan(pi0) else pi0


def _explanation(called: Selection, options: Options, rules: Rules) -> str:
    genes = "1 gene is" if called.size == 1 else f"{called.size:,} genes are"
    at_fdr = (
        ""
        if isnan(called.estimated_fdr)
        else f", at an estimated FDR of {called.estimated_fdr:.2g}"
    )
    if called.threshold:
        votes = (
            "votes, the original list's counting twice"
            if options.rule == "double_vote"
            else "votes"
        )
        lists = rules.tally.pseudosamples + 1
        return (
            f"{genes} called by {lists:,} lists with {called.threshold:,} or more {votes}{at_fdr}."
        )
    if rules.method == "original_list":
        return f"{genes} called by the plain analysis{at_fdr}: too few samples to calibrate votes."
    if not rules.tally.votes.any():
        return "No gene is called: none is on the original list or on that of any pseudosample."
    best = int(np.nanargmin(rules.curve.fdr))
    return (
        f"No gene is called: no vote threshold holds the FDR at {options.fdr:g}. The nearest is "
        f"{best + 1:,} or more votes, with a list of {rules.curve.sizes[best]:,} and an estimated "
        f"FDR of {rules.curve.fdr[best]:.2g}."
    )


@cache
def versions() -> dict[str, str | int]:
    libraries = {
        name: version(name) for name in ("numpy", "scipy", "pandas", "anndata", "snakemake")
    }
    ours: dict[str, str | int] = {"genevote": __version__, "method": METHOD_VERSION}
    return ours | {"python": platform.python_version()} | libraries
