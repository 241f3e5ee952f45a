import gzip

import pytest

from genevote.readers import read_dataset

COUNTS = {"s1": (10, 200), "s1_2": (30, 400), "s10": (50, 600)}
SHEET = "sample,group\ns10,y\ns1,x\ns1_2,x\n"
# A file's path, and its content, for sample {s} with counts {0} and {1}.
TOOLS = {
    "HTSeq": ("{s}.htseq.counts", "g1\t{0}\ng2\t{1}\n__no_feature\t9\n"),
    "HTSeq with names": ("{s}.txt", "g1\tA\t{0}\ng2\tB\t{1}\n__no_feature\t\t9\n"),
    "STAR": (
        "{s}ReadsPerGene.out.tab",
        "N_unmapped\t9\t9\t9\nN_noFeature\t9\t9000\t9\ng1\t7\t1\t{0}\ng2\t7\t2\t{1}\n",
    ),
    "STAR at the GDC": (
        "{s}/counts.tsv",
        "# gene-model: v36\ngene_id\tgene_name\tunstranded\tstranded_first\tstranded_second\ttpm\n"
        "N_unmapped\t\t9\t9\t9\t\ng1\tA\t7\t{0}\t1\t0.5\ng2\tB\t7\t{1}\t2\t0.5\n",
    ),
    "featureCounts": (
        "{s}.txt",
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\t{s}.bam\n"
        "g1\t1\t5\t9\t+\t5\t{0}\ng2\t2\t5\t9\t-\t5\t{1}\n",
    ),
    "salmon": (
        "{s}/quant.genes.sf",
        "Name\tLength\tEffectiveLength\tTPM\tNumReads\n"
        "g1\t900\t750.5\t1.5\t{0}.000\ng2\t800\t650.5\t2.5\t{1}.000\n",
    ),
    "kallisto": (
        "{s}/abundance.gene.tsv",
        "target_id\tlength\teff_length\test_counts\ttpm\ng1\t9\t7\t{0}\t1.5\ng2\t8\t6\t{1}\t2.5\n",
    ),
}


@pytest.fixture
def folder(tmp_path):
    def write(path, content):
        for sample, counts in COUNTS.items():
            file = tmp_path / "counts" / path.format(s=sample)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(content.format(*counts, s=sample))
        return tmp_path / "counts"

    return write


def counts_of(adata):
    assert list(adata.var_names) == ["g1", "g2"]
    return dict(zip(adata.obs_names, map(tuple, adata.X), strict=True))


@pytest.mark.parametrize("tool", TOOLS)
def test_a_pattern_of_files_is_one_matrix(read, folder, tool):
    path, content = TOOLS[tool]
    adata = read(folder(path, content) / path.format(s="*"), SHEET)
    assert counts_of(adata) == COUNTS
    assert adata.obs["group"].to_dict() == {"s1": "x", "s1_2": "x", "s10": "y"}


def test_other_files_in_the_folder_do_not_stop_the_run(read, folder, said):
    counts = folder(*TOOLS["HTSeq"])
    (counts / "sheet.csv").write_text(SHEET)
    assert counts_of(read(counts, counts / "sheet.csv")) == COUNTS
    alone = read_dataset(counts)
    assert sorted(counts_of(alone).values()) == sorted(COUNTS.values())
    assert "'sheet.csv'" in said(alone, "warnings")


def test_genes_are_joined_by_id(read, refusal, folder):
    counts = folder(*TOOLS["HTSeq"])
    file = counts / "s10.htseq.counts"
    file.write_bytes(gzip.compress(b"__no_feature\t9\ng2\t600\ng1\t50\n"))
    assert counts_of(read(counts, SHEET)) == COUNTS
    file.write_text("g1\t50\n__no_feature\t9\n")
    assert "genes that s10.htseq.counts lacks: 'g2'" in refusal(counts, SHEET)
    file.write_text(TOOLS["salmon"][1].format(1, 2))
    assert "files of one kind" in refusal(counts, SHEET)


def test_another_measure_may_be_chosen(read, folder):
    assert read(folder(*TOOLS["salmon"]), SHEET, assay="TPM").X.tolist() == [[1.5, 2.5]] * 3


def test_transcripts_are_declared(read, folder, said):
    adata = read(folder("{s}/quant.sf", TOOLS["salmon"][1]), SHEET)
    assert "hold transcripts" in said(adata, "warnings")


@pytest.mark.parametrize(
    ("columns", "strand"),
    [("{0}\t50\t45", "unstranded"), ("7\t{0}\t1", "forward"), ("7\t1\t{0}", "reverse")],
)
def test_stars_strand_is_the_one_that_the_reads_show(read, folder, said, columns, strand):
    adata = read(folder("{s}.tab", f"g1\t{columns}\ng2\t0\t0\t0\n"), SHEET)
    assert adata.X[:, 0].tolist() == [10, 50, 30]
    assert f"STAR's {strand} counts" in said(adata)


def test_a_strand_that_differs_between_samples_must_be_chosen(read, refusal, folder, said):
    counts = folder("{s}.tab", "g1\t7\t1\t{0}\ng2\t7\t2\t{1}\n")
    (counts / "s10.tab").write_text("g1\t7\t5\t5\ng2\t7\t5\t5\n")
    assert "to 50% (s10.tab) of the reads. Set --assay" in refusal(counts, SHEET)
    adata = read(counts, SHEET, assay="unstranded")
    assert (adata.X == 7).all()
    assert "as asked, though" in said(adata, "warnings")


def test_a_10x_folder_is_named(refusal, tmp_path):
    (cells := tmp_path / "cells").mkdir()
    (cells / "barcodes.tsv").write_text("AAAC-1\nAAAG-1\n")
    (cells / "features.tsv").write_text("g1\tTP53\tGene Expression\n")
    (cells / "matrix.mtx").write_text("%%MatrixMarket matrix coordinate integer general\n1 2 0\n")
    assert "10x Genomics" in refusal(cells)
