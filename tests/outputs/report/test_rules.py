"""The diagnostics and report rules, under the real Snakemake."""

from hashlib import sha256
from zipfile import ZipFile

from genevote.outputs.plots import FIGURES


def test_the_report_quotes_the_inputs_checksums_and_the_config(example):
    page = example.report.read_text(encoding="utf-8")
    for name in ("expression.tsv.gz", "samples.tsv"):
        assert sha256((example.folder / "config/example" / name).read_bytes()).hexdigest() in page
    assert "matrix: config/example/expression.tsv.gz" in page


def test_a_deleted_figure_is_drawn_again_and_nothing_is_recounted(example):
    figure, table = example.result / "plots" / "votes.pdf", example.result / "stability.tsv"
    content, written = figure.read_bytes(), table.stat().st_mtime_ns
    figure.unlink()
    example.snakemake()
    assert figure.read_bytes() == content
    assert table.stat().st_mtime_ns == written


def test_snakemakes_own_report_holds_the_figures_tables_and_page(example, tmp_path):
    example.snakemake("--report", tmp_path / "all.zip")
    with ZipFile(tmp_path / "all.zip") as archive:
        names = {name.rsplit("/", 1)[-1] for name in archive.namelist() if "/data/raw/" in name}
    assert {"report.html", "influence.tsv", *(f"{name}.png" for name in FIGURES)} <= names
