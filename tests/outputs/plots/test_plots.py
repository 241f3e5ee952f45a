from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

from genevote.outputs.plots import FIGURES, samples, votes
from genevote.outputs.plots.canvas import save_figure
from genevote.outputs.plots.draw import write_plots
from genevote.outputs.plots.points import visible_points
from support.runs import failing, run, simulate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def plain():
    return run(simulate())


def lines_of(draw, *arguments):
    figure = Figure()
    draw(*arguments, figure)
    return {line.get_label(): line for line in figure.axes[0].lines}


@pytest.mark.parametrize("suffix", ["", "_star"])
def test_the_counts_by_threshold_are_drawn_beside_the_null_expectation(plain, suffix):
    lines = lines_of(votes.genes_by_threshold, plain.result, bool(suffix))
    table = plain.result.thresholds.query(f"h <= {len(plain.lists) + bool(suffix)}")
    np.testing.assert_array_equal(np.nan_to_num(lines["observed"].get_ydata()), table[f"n{suffix}"])
    by_chance = lines["expected by chance"].get_ydata()
    np.testing.assert_array_equal(by_chance, table[f"expected_false{suffix}"])


def test_the_fdr_first_meets_the_target_at_the_drawn_threshold(plain):
    threshold = plain.result.summary["called"]["threshold"]
    lines = lines_of(votes.fdr_by_threshold, plain.result)
    h, fdr = lines["votes, V"].get_xydata().T
    drawn = lines[f"threshold, h = {threshold}"].get_xdata()[0]
    assert drawn == h[fdr <= lines["target, 10%"].get_ydata()[0]].min()


def test_each_called_gene_is_drawn_at_its_place_and_votes(plain):
    lines, genes = lines_of(votes.votes_by_gene, plain.result), plain.result.genes
    for label, line in lines.items():
        if label.startswith("called"):
            place, height = line.get_xydata().T
            drawn = genes.iloc[place.astype(int) - 1]
            assert drawn["called"].all()
            assert drawn["votes"].tolist() == height.tolist()
    assert {"called", "called, rescued", "1 in 1,000 by chance"} <= set(lines)


def test_the_double_vote_threshold_is_drawn_on_n_star_alone():
    result = run(simulate(genes=200), rule="double_vote").result
    assert "threshold, h = 2" in lines_of(votes.genes_by_threshold, result, True)
    assert "threshold, h = 2" not in lines_of(votes.genes_by_threshold, result, False)


def test_thinning_bounds_the_points_and_keeps_the_isolated_ones():
    x, y = np.random.default_rng(0).normal(size=(2, 300_000))
    x[5], y[9] = 12, np.nan
    shown = visible_points(x, y)
    assert len(shown) < 30_000
    assert 5 in shown
    assert 9 not in shown


@pytest.mark.parametrize("case", ["awkward labels", "nothing", "all failed"])
def test_every_figure_is_saved_in_both_formats(tmp_path, case):
    if case == "awkward labels":
        labels = ("_$\\frac{$", "病気 $x^$ " + "long " * 20)
        adata = simulate(size=3, genes=200, shift=4, labels=labels)
        adata.obs_names = [f"$\\nope{i}$" for i in range(6)]
        done = run(adata, labels)
    elif case == "nothing":
        done = run(simulate(genes=50, shift=0), level=1e-9, permutations=0, rule="union")
    else:
        done = run(simulate(genes=200), edit=failing(range(1, 101)))
    write_plots(done.result, done.diagnostics, tmp_path)
    for name in FIGURES:
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_threads_draw_the_same_bytes(plain, tmp_path):
    draw = partial(samples.pca, plain.result, plain.diagnostics)
    paths = [tmp_path / f"{i}.{suffix}" for i in range(3) for suffix in ("png", "pdf")]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(partial(save_figure, draw), paths))
    assert len({path.read_bytes() for path in paths}) == 2
