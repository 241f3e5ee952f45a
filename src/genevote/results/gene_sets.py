"""The table of the gene sets, from their votes and the called genes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from genevote.core.enrichment import SetTally
from genevote.core.procedures import adjust_by_bh
from genevote.results.answer import called_by_direction
from genevote.results.diagnostics.numbers import ratio
from genevote.results.membership import Membership
from genevote.results.outcome import Outcome
from genevote.results.symbols import labels_of

_ONE_WAY = 3  # times as many genes as go the other way
_ROUGH = (
    "With so few samples, permutations cannot tell a pathway from genes that move together by "
    "chance. Expect up to twice as many false gene sets as their FDR says."
)


def with_gene_sets(result: Outcome, sets: Membership, tally: SetTally) -> Outcome:
    table = _set_table(result, sets, tally)
    counts = {
        "tested": int((table["size"] > 0).sum()),
        "called": int(table["called"].sum()),
        "plain": int((table["adjusted"] <= result.summary["options"]["fdr"]).sum()),
    }
    summary = result.summary | {"enrichment": counts}
    if counts["called"] and summary["calibration"]["method"] == "original_list":
        summary["warnings"] = [*summary["warnings"], _ROUGH]
    return replace(result, summary=summary, gene_sets=table)


def _set_table(result: Outcome, sets: Membership, tally: SetTally) -> pd.DataFrame:
    """One row for each set, strongest evidence first."""
    genes, target = result.genes, result.summary["options"]["fdr"]
    called = genes["called"].to_numpy(bool)
    up, down = (tally.overlaps(way.to_numpy(bool)) for way in called_by_direction(genes))
    overlaps, p_values = tally.overlaps(called), tally.p_values(called)
    enrichment = ratio(overlaps * tally.urn.genes, tally.sizes * tally.on_list(called).sum())
    adjusted = adjust_by_bh(p_values)
    by_share = np.where(enrichment > 1, adjusted, 1)
    # Real labels have an advantage over the null votes. The best gene's FDR has passed the global
    # test, which allows for that, so no set may claim a lower one.
    floor = np.maximum(by_share, genes["vote_fdr"].min())
    fdr = np.where(tally.sizes > 0, np.maximum(tally.fdr(by_share <= target), floor), np.nan)
    ways = [overlaps == 0, up >= _ONE_WAY * down, down >= _ONE_WAY * up]
    columns = {
        "size": tally.sizes,
        "called_genes": overlaps,
        "up": up,
        "down": down,
        "direction": np.array([np.nan, "up", "down", "mixed"], object)[
            np.select(ways, [0, 1, 2], 3)
        ],
        "enrichment": enrichment,
        "p_value": p_values,
        "adjusted": adjusted,
        "votes": tally.votes,
        "fdr": fdr,
        "called": fdr <= target,
        "genes": _called_members(result, sets),
    }
    table = pd.DataFrame(columns, pd.Index(sets.names, name="set"))
    return table.iloc[np.lexsort((p_values, -tally.votes, fdr))]


def _called_members(result: Outcome, sets: Membership) -> list[str]:
    """Their labels, strongest first."""
    called = result.ranked().query("called")
    genes = sets.gene_of_row[result.genes.index.get_indexer(called.index)]
    firsts = np.sort(np.unique(genes, return_index=True)[1])
    labels = np.array(labels_of(called.iloc[firsts]), object)
    held = sets.members[:, genes[firsts]].sorted_indices()
    return ["; ".join(each) for each in np.split(labels[held.indices], held.indptr[1:-1])]
