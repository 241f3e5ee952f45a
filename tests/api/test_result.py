"""What a result in memory offers: diagnostics, figures, a notebook's display and progress."""

import io
import pickle
import subprocess
import sys
import warnings
from dataclasses import asdict, replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal

from genevote import GenevoteError, Result, analyze, analyze_anndata
from genevote.api import progress
from support import made_up
from support.runs import run, simulate

pytestmark = pytest.mark.filterwarnings("error")

QUICK = {"blocks": 3, "permutations": 5}
LABELS = {"column": "group", "control": "healthy", "case": "ill"}


@pytest.fixture(scope="module")
def result():
    return analyze(*made_up.groups(), **QUICK)


def test_diagnostics_tallied_on_the_way_are_those_of_the_lists():
    adata, options = simulate(genes=200), {"scheme": "bagging", "pseudosamples": 40}
    found = analyze_anndata(adata, **LABELS, values="log", permutations=10, **options)
    expected = run(adata, **options).diagnostics
    assert_frame_equal(found.stability, expected.stability)
    assert_frame_equal(found.influence, expected.influence)


def test_votes_past_a_bytes_worth_are_counted_whole():
    control, case = made_up.groups(genes=40, shift=30)
    options = {"scheme": "subagging", "fraction": 0.3, "pseudosamples": 500}
    done = analyze(control, case, **options, permutations=0, rule="union")
    assert done.influence["lists_without"].min() > 255
    assert done.influence["block"].nunique() == 20
    assert (done.stability["status"].iloc[:10] == "stable").all()
    assert done.stability["responsible"].iloc[:10].isna().all()


def test_later_changes_to_the_callers_data_change_nothing():
    adata = simulate(genes=100)
    matrices, sheet = [adata.X[:10].T, adata.X[10:].T], adata.obs

    def both():
        return [
            analyze(*matrices, samples=sheet, pair="donor", **QUICK),
            analyze_anndata(adata, **LABELS, values="log", **QUICK),
        ]

    before, results = pickle.loads(pickle.dumps(both())), both()
    adata.X[:] = 0
    sheet.loc[:, "donor"] = "nobody"
    for found, expected in zip(results, before, strict=True):
        assert_frame_equal(found.influence, expected.influence)
        assert_frame_equal(found._contrast().samples, expected._contrast().samples)


def test_a_random_test_of_ones_own_is_not_run_again_and_does_not_stop_pickling():
    random = np.random.default_rng(0)
    done = analyze(
        *made_up.groups(), statistic=lambda values, _: random.random(len(values)) ** 6, **QUICK
    )
    stability = pickle.loads(pickle.dumps(done)).stability
    assert done.genes["votes"].nunique() > 3
    assert (stability["votes_up"] + stability["votes_down"]).equals(done.ranked()["votes"])


def test_three_tables_still_make_a_result(result):
    assert list(asdict(result)) == ["genes", "thresholds", "summary"]
    for bare in (Result(result.genes, result.thresholds, result.summary), replace(result)):
        assert bare.gene_lists() == result.gene_lists()
        assert bare.plot("votes").axes
        with pytest.raises(GenevoteError, match="three tables alone"):
            bare.plot("pca")


def test_a_pickle_of_the_first_release_opens(result):
    bare = pickle.dumps(Result(result.genes, result.thresholds, result.summary), protocol=0)
    as_first = bare.replace(b"genevote.api.result\n", b"genevote.result\n")
    assert as_first != bare
    assert pickle.loads(as_first).gene_lists() == result.gene_lists()


def test_genes_sorted_in_place_are_not_matched_with_others_votes():
    done = analyze(*made_up.groups(), **QUICK)
    with warnings.catch_warnings(action="ignore"):  # pandas 3 deprecates it
        done.genes.sort_values("p_value", inplace=True)
    with pytest.raises(GenevoteError, match="changed in place"):
        _ = done.stability


def test_a_figure_shows_itself(result):
    figure = result.plot("pca")
    assert isinstance(figure, Figure)
    assert sum(len(line.get_xdata()) for line in figure.axes[0].lines[:2]) == 20
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    with pytest.raises(GenevoteError, match="Did you mean 'volcano'"):
        result.plot("vulcano")


def test_the_display_keeps_users_text_as_text():
    labels = ("<b>a</b>", "<script>b & $c$")
    adata = simulate(genes=100, labels=labels)
    adata.var_names = [f"<img src={row}>" for row in range(100)]
    adata.var["<i>symbol"] = "<u>x"
    done = analyze_anndata(adata, column="group", control=labels[0], case=labels[1], **QUICK)
    done.summary["warnings"].append("<hr> is odd")
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(done._repr_html_())
    assert tags == {"div", "p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
    answer, best = done.summary["called"]["explanation"], done.ranked().index[0]
    for text in (*labels, answer, best, "<i>symbol", "<u>x", "<hr> is odd"):
        assert text in "".join(texts)


def test_the_display_takes_any_ids():
    ids = pd.MultiIndex.from_product([["a", "b", "c"], range(100)])
    done = analyze(*(pd.DataFrame(each, ids) for each in made_up.groups()), **QUICK)
    assert done._repr_html_().count("<tr") == 12


@pytest.mark.parametrize(
    ("is_terminal", "wanted", "shown"),
    [(True, True, True), (True, False, False), (False, True, False)],
)
def test_progress_shows_in_a_terminal_unless_told_not_to(monkeypatch, is_terminal, wanted, shown):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", stream := Stream())
    analyze(*made_up.groups(), progress=wanted, **QUICK)
    assert "of 10 lists" in stream.getvalue() if shown else stream.getvalue() == ""


def test_analyze_loads_nothing_that_only_the_outputs_need():
    code = "import sys, genevote; genevote.analyze; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "h5py", "anndata", "jinja2", "tqdm"} & set(loaded.stdout.split())
