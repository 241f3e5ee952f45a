"""One run of the study: simulate an experiment, analyse it every way, and score each list."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from math import nan
from typing import NamedTuple
from zlib import crc32

import numpy as np

from genevote.core.arrays import Flags
from genevote.core.design import Design
from genevote.core.lists import Experiment, GeneList, ListMaker
from genevote.core.plan import make_plan
from genevote.core.rules import Rules, is_calibrated
from genevote.core.truth import score_list
from genevote.core.votes import count_votes
from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.own_test import own_test_of
from genevote.study.scenarios import Scenario

NO_SCHEME = "none"
REFUSED = "refused"  # in place of a rule, where the scheme cannot run on groups of these sizes


class Outcome(NamedTuple):
    scheme: str
    rule: str
    genes: float = nan
    adp: float = nan
    afdr: float = nan
    estimated_fdr: float = nan
    top_adp: float = nan  # of as many genes, taken from the top of the plain ranking
    top_afdr: float = nan


def run_once(
    name: str, scenario: Scenario, run: int, schemes: Sequence[str], options: Options
) -> Iterator[Outcome]:
    """The outcome depends on the seed, the scenario's name and the run's number alone."""
    random = np.random.default_rng([options.seed, crc32(name.encode()), run])
    experiment, is_true = scenario.simulate(random)
    options = replace(scenario.options(options), seed=int(random.integers(2**32)))
    names = [f"sample{number + 1}" for number in range(len(experiment.design.is_case))]
    experiment = replace(
        experiment,
        trend=experiment.trend if options.trend is None else options.trend,
        samples={"sample": names, **experiment.samples},
    )

    maker = ListMaker(experiment, options, own_test_of(options))
    original = maker.make(0, np.ones(len(names), dtype=np.int64))
    yield Outcome(NO_SCHEME, "base", *score_list(_members(original, is_true), is_true))
    wilcoxon = _wilcoxon_list(experiment, options.fdr)
    yield Outcome(NO_SCHEME, "wilcoxon", *score_list(_members(wilcoxon, is_true), is_true))

    global_p = maker.global_p_value() if is_calibrated(experiment.design, options) else nan
    # In small groups the schemes draw many of the same pseudosamples.
    make = cache(lambda weights: maker.make(1, np.array(weights)))
    for scheme in schemes:
        try:
            plan = make_plan(experiment.design, replace(options, scheme=scheme))
        except GenevoteError:
            yield Outcome(scheme, REFUSED)
            continue
        lists = (make(tuple(plan.weights(k))) for k in range(1, plan.size + 1))
        tally = count_votes(chain([original], lists))
        yield from _score_rules(scheme, Rules(tally, experiment.design, options, global_p), is_true)


def _score_rules(scheme: str, rules: Rules, is_true: Flags) -> Iterator[Outcome]:
    places = rules.tally.evidence.p_value.argsort().argsort()
    for rule in rules.names:
        if rule != "original":
            chosen = rules.select(rule)
            top = score_list(places < chosen.size, is_true)
            score = score_list(chosen.genes, is_true)
            yield Outcome(scheme, rule, *score, chosen.estimated_fdr, top.adp, top.afdr)


def _wilcoxon_list(experiment: Experiment, fdr: float) -> GeneList:
    """With Benjamini-Hochberg, and blind to any batches or pairs."""
    is_case = experiment.design.is_case
    options = Options(statistic="wilcoxon", level=fdr, rule="union", permutations=0)
    maker = ListMaker(Experiment(experiment.values, Design.two_groups(is_case)), options)
    return maker.make(0, np.ones(len(is_case), dtype=np.int64))


def _members(gene_list: GeneList, is_true: Flags) -> Flags:
    return np.isin(np.arange(len(is_true)), gene_list.genes)
