"""Save every figure of one result."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from genevote.outputs.plots import FIGURES, FORMATS, evidence, samples, votes
from genevote.outputs.plots.canvas import save_figure
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.outcome import Outcome


def write_plots(result: Outcome, diagnostics: Diagnostics, folder: Path) -> None:
    drawings: dict[str, Callable[[Figure], None]] = {
        "volcano": partial(evidence.volcano, result),
        "p_values": partial(evidence.p_values, result),
        "votes": partial(votes.votes_by_gene, result),
        "fdr": partial(votes.fdr_by_threshold, result),
        "thresholds": partial(votes.genes_by_threshold, result, False),
        "thresholds_star": partial(votes.genes_by_threshold, result, True),
        "influence": partial(samples.influence, result, diagnostics),
        "pca": partial(samples.pca, result, diagnostics),
        "list_sizes": partial(samples.list_sizes, result, diagnostics),
        "agreement": partial(samples.agreement, diagnostics),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name in FIGURES:
        save_figure(drawings[name], *(folder / f"{name}.{suffix}" for suffix in FORMATS))
