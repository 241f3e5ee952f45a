"""The page in headless Chromium. `open_page` fails a test on any console message or request."""

import numpy as np
import pandas as pd
import pytest

from genevote.outputs.plots import FIGURES
from support.runs import run, simulate

expect = pytest.importorskip("playwright.sync_api").expect

GENES = ".analysis:visible .gene-table tbody button"
PICKED = ".analysis:visible .gene-panel h4"


def sort_by(page, title):
    page.locator(".gene-table thead").get_by_text(title, exact=True).click()


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download").click()
    return pd.read_table(started.value.path())


def test_the_example_can_be_searched_sorted_and_picked(example, open_page):
    genes = pd.read_table(example.result / "genes.tsv", index_col="gene")
    page = open_page(example.report)
    expect(page.locator(".headline")).to_contain_text(f"{genes['called'].sum()} genes are called")
    expect(page.locator(GENES)).to_have_text(genes.index[:15].tolist())
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == len(FIGURES)

    sort_by(page, "logFC")
    expect(page.locator(GENES)).to_have_text(genes["log_fold_change"].nlargest(15).index.tolist())
    page.get_by_role("searchbox").fill("1636")
    found = genes[genes.index.str.contains("1636")].sort_values("log_fold_change", ascending=False)
    expect(page.locator(GENES)).to_have_text(found.index.tolist())

    page.locator(GENES).last.click()
    expect(page.locator(PICKED)).to_have_text(found.index[-1])
    inputs = example.folder / "config" / "example"
    values = pd.read_table(inputs / "expression.tsv.gz", index_col=0).loc[found.index[-1]]
    sheet = pd.read_table(inputs / "samples.tsv", dtype=str).set_index("sample")
    for role, label in (("control", "NEG"), ("case", "BCR/ABL")):
        heights = page.locator(f".gene-panel .{role} circle").evaluate_all(
            "dots => Object.fromEntries(dots.map(dot => [dot.textContent, dot.cy.baseVal.value]))"
        )
        assert set(heights) == set(sheet.index[sheet["mol.biol"] == label])
        assert pd.Series(heights).corr(values) < -0.999


def test_a_rescued_gene_shows_its_samples_and_the_download_its_rows(example, open_page):
    genes = pd.read_table(example.result / "genes.tsv")
    stability = pd.read_table(example.result / "stability.tsv")
    expected = genes.merge(stability).query("status == 'rescued'").reset_index(drop=True)
    page = open_page(example.report)
    link = page.locator(".rescued-genes a").first
    link.click()
    expect(page.locator(PICKED)).to_have_text(link.inner_text())
    blocks = pd.read_table(example.result / "influence.tsv", dtype=str).groupby("block")["sample"]
    responsible = expected.set_index("gene").loc[link.inner_text(), "responsible"]
    ringed = page.locator(".gene-panel .responsible").all_text_contents()
    assert sorted(ringed) == sorted(blocks.get_group(responsible))
    pd.testing.assert_frame_equal(
        download(page), expected, rtol=1e-3, check_dtype=False, check_like=True
    )


def test_nothing_overflows_a_phone(example, open_page):
    page = open_page(example.report)
    page.set_viewport_size({"width": 360, "height": 740})
    page.locator("summary").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_lines_join_the_pairs_that_have_both_values(write_report, open_page):
    adata = simulate(genes=20, shift=9)
    adata.X[3] = np.where(np.arange(20) < 2, np.nan, adata.X[3])
    adata.obs["donor"] = [f"d{i}" for i in (*range(10), *range(9, -1, -1))]
    page = open_page(write_report(run(adata, pair="donor")))
    dots = page.locator(".gene-panel circle").evaluate_all(
        "all => all.map(d => [`${d.getAttribute('cx')},${d.getAttribute('cy')}`, d.textContent])"
    )
    lines = page.locator(".pairing").evaluate_all("all => all.map(line => line.getAttribute('d'))")
    joined = {tuple(dict(dots)[end] for end in line[1:].split("L")) for line in lines}
    assert joined == {(f"s{i}", f"s{19 - i}") for i in range(10) if i != 3}


def test_markup_in_names_stays_text(write_report, open_page):
    markup = '</script><i id="leak">&amp;{{ 1 }}'
    labels = (f"a{markup}", f"b{markup}")
    adata = simulate(genes=200, labels=labels)
    adata.obs_names = [f"{name}{markup}" for name in adata.obs_names]
    adata.var_names = [f"={name}{markup}" for name in adata.var_names]
    adata.var[f"symbol{markup}"] = [f"{markup}x{i}y" for i in range(200)]
    page = open_page(write_report(run(adata, labels), names=[markup], command=markup))
    page.get_by_role("searchbox").fill("&amp;{{ 1 }}x7y")
    expect(page.locator(GENES)).to_have_text([f"=g7{markup}"])
    expect(page.locator(PICKED)).to_have_text(f"=g7{markup}")
    expect(page.locator(".gene-table th").nth(1)).to_have_text(f"symbol{markup}")
    expect(page.locator("h1")).to_have_text(f"b{markup} against a{markup}")
    expect(page.locator(".command")).to_have_text(markup)
    expect(page.locator("#leak")).to_have_count(0)
    assert download(page)["gene"].tolist() == [f"'=g7{markup}"]


def test_each_analysis_has_its_own_table_even_if_empty(write_report, open_page):
    adata = simulate(genes=50, shift=0, seed=1)
    adata.X[:, 0], adata.X[:, 1], adata.X[:10, 2] = np.nan, 1, np.nan
    runs = run(simulate(genes=200)), run(adata, level=1e-9, scheme="subagging")
    page = open_page(write_report(*runs, names=["full", "empty"]))
    page.locator(".chooser:visible").select_option(label="empty · subagging")
    expect(page.locator(GENES)).to_have_text(runs[1].result.ranked().index[:15].tolist())
    page.get_by_role("link", name="Last").click()
    for untested in ("g0", "g1", "g2"):
        page.get_by_role("button", name=untested, exact=True).click()
        expect(page.locator(".gene-panel:visible")).to_contain_text("could not be tested")
    page.locator(".subset:visible").select_option("called")
    expect(page.locator(".gene-table:visible")).to_contain_text("No gene matches")


def test_55000_annotated_genes_all_fit_and_can_be_found(write_report, open_page, example):
    adata = simulate(size=30, genes=55_000, shift=1)
    random = np.random.default_rng(0)
    vocabulary = [random.bytes(4).hex() for _ in range(5000)]
    adata.var["symbol"] = [f"SYM{i}X" for i in range(55_000)]
    adata.var["title"] = [*map(" ".join, random.choice(vocabulary, (55_000, 5)))]
    done = run(adata, blocks=2, permutations=2)
    pictures = {name: example.result / "plots" / f"{name}.png" for name in FIGURES}
    path = write_report(done, pictures=pictures)
    assert path.stat().st_size < 15_000_000

    page = open_page(path)
    expect(page.locator(".dt-info")).to_have_text("1–15 of 55,000")
    expect(page.locator(GENES)).to_have_count(15)
    weakest = done.result.ranked().iloc[-1]
    page.get_by_role("searchbox").fill(weakest["symbol"])
    expect(page.locator(PICKED)).to_have_text(weakest.name, timeout=30_000)
    expect(page.locator(".gene-panel rect")).to_have_count(2)
