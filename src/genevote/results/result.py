"""The outcome for one contrast and one scheme: the same content as the files."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from genevote.contrast.prepare import Contrast
from genevote.core.lists import GeneList
from genevote.core.rules import Rules
from genevote.core.truth import score_list
from genevote.core.votes import count_votes
from genevote.errors import GenevoteError, quoted
from genevote.options import Options
from genevote.results.summary import summarise


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `analyze` returns.

    Attributes:
        genes: one row for each gene, in input order; `called` marks the chosen rule's list.
        thresholds: the size and the estimated FDR of the list at every vote threshold h.
        summary: the options, each rule's list in figures, and every warning.
    """

    genes: pd.DataFrame
    thresholds: pd.DataFrame
    summary: dict[str, Any]

    def __repr__(self) -> str:
        lines = [self.summary["called"]["explanation"]]
        lines += [f"Warning: {warning}" for warning in self.summary["warnings"]]
        return "\n".join(lines)

    def ranked(self) -> pd.DataFrame:
        """The genes, strongest evidence first: called ones, then by FDR, votes and p-value."""
        genes = self.genes
        keys = (genes["p_value"], -genes["votes"], genes["vote_fdr"], ~genes["called"])
        return genes.iloc[np.lexsort(keys)]

    def gene_lists(self) -> dict[str, list[Any]]:
        """The ids on the called list, on the original one and on each rule's, ranked."""
        genes = self.ranked()
        return {name: genes.index[on].tolist() for name, on in self._members(genes).items()}

    def score(self, true_genes: Iterable[Any]) -> pd.DataFrame:
        """Each list's size, discovery power (ADP) and false discovery rate (AFDR).

        `true_genes` holds the ids of the genes that truly differ.
        """
        true_ids = list(true_genes)
        # Zeros and ones would pass for the ids of an array's first two rows.
        is_mask = len(true_ids) > 2 and set(true_ids) <= {0, 1}
        if is_mask or isinstance(true_genes, str) or np.asarray(true_ids).dtype == bool:
            raise GenevoteError("List the true genes by id, as in result.genes.index[is_true].")
        if unknown := [gene for gene in true_ids if gene not in self.genes.index]:
            raise GenevoteError(
                f"These true genes are not in the result: {quoted(unknown)}. "
                "Check their ids, and leave out any that the count filter removed."
            )
        is_true = self.genes.index.isin(true_ids)
        scores = {
            name: score_list(on.to_numpy(), is_true)._asdict()
            for name, on in self._members(self.genes).items()
        }
        return pd.DataFrame.from_dict(scores, orient="index").rename_axis("list")

    def _members(self, genes: pd.DataFrame) -> dict[str, "pd.Series[bool]"]:
        members = {
            "called": genes["called"],
            "original": genes["in_original"],
            "union": genes["votes"] >= 1,
            "seconded": genes["votes"] >= 2,
            "double_vote": genes["votes_star"] >= 2,
        }
        if "calibrated" in self.summary["rules"]:
            members["calibrated"] = genes["vote_fdr"] <= self.summary["options"]["fdr"]
        return members


def build_result(contrast: Contrast, options: Options, lists: Iterable[GeneList]) -> Result:
    """Count the votes of lists 0 to B, in that order, and apply every rule."""
    rules = Rules(count_votes(lists), contrast.experiment.design, options)
    return Result(
        _gene_table(contrast, options, rules),
        _threshold_table(rules),
        summarise(contrast, options, rules),
    )


def _gene_table(contrast: Contrast, options: Options, rules: Rules) -> pd.DataFrame:
    tally, evidence = rules.tally, rules.tally.evidence
    columns = {
        "log_fold_change": evidence.log_fold_change,
        "statistic": evidence.statistic,
        "p_value": evidence.p_value,
        "adjusted": evidence.adjusted,
        "in_original": tally.in_original,
        "votes": tally.votes,
        "votes_star": tally.votes_star,
        "vote_fdr": rules.gene_fdr(),
        "called": rules.select(options.rule).genes,
    }
    genes = pd.DataFrame(columns, index=contrast.genes.index.rename("gene"))
    for name, annotation in contrast.genes.items():
        while name == "gene" or name in genes:
            name = f"{name}_annotation"
        genes[name] = annotation.array
    return genes


def _threshold_table(rules: Rules) -> pd.DataFrame:
    plain, star = rules.curve, rules.star_curve
    return pd.DataFrame(
        {
            "h": np.arange(1, len(plain.sizes) + 1),
            "n": plain.sizes,
            "n_star": star.sizes,
            "fdr": plain.fdr,
            "fdr_star": star.fdr,
            "expected_false": plain.expected_false,
            "expected_false_star": star.expected_false,
        }
    )
