import json

import anndata
import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

from genevote.outputs.h5ad import write_h5ad
from genevote.outputs.rds import write_rds

CHECK_IN_R = """
options(warn = 2)
suppressPackageStartupMessages(library(SummarizedExperiment))
setwd(commandArgs(TRUE))
logs <- readRDS("logs.rds")
counts <- readRDS("counts.rds")
genes <- rowData(logs)
settings <- metadata(logs)
stopifnot(
  validObject(logs, complete = TRUE),
  validObject(counts, complete = TRUE),
  is(logs, "SummarizedExperiment"),
  identical(assayNames(logs), "values"),
  identical(assayNames(counts), c("values", "counts")),
  identical(dim(counts), c(170L, 12L)),
  identical(rownames(logs)[1:5], c("NA", "007", "=x", "a\\tb", "\\u03b2")),
  !anyNA(rownames(logs)),
  identical(colnames(logs)[1:3], c("00", "02", "04")),
  identical(logs$arm, rep(c("placebo", "=drug"), each = 6)),
  identical(assay(logs)["g50", "03"], NA_real_),
  identical(genes$symbol[1:4], c("NA", NA, "\\u03b2-actin", "007")),
  identical(genes$kind[1:3], factor(c("b", "a", NA), c("b", "a"), ordered = TRUE)),
  identical(genes$dose[1:2], factor(c(10, 2))),
  identical(genes$flag[1:3], c(TRUE, NA, FALSE)),
  identical(genes$entrez[1:2], c(7157, NA)),
  identical(genes$position[2], 2^31 + 1),
  identical(genes[["GO/KEGG"]][1:2], c("x", NA)),
  all(is.na(genes$unknown)),
  is.integer(genes$votes),
  identical(nrow(logs[genes$called, logs$arm == "placebo"]), settings$called$size),
  identical(settings$options$fdr, 0.1),
  identical(settings$options$trend, FALSE),
  is.null(settings$options$pair),
  identical(settings$contrast$case, "=drug"),
  identical(settings$thresholds$h, seq_len(nrow(settings$thresholds)))
)
writeBin(c(t(assay(logs)), genes$p_value, t(assay(counts, "counts"))), "numbers.bin")
"""


def test_r_accepts_the_summarized_experiment(awkward, from_counts, run_r, tmp_path):
    write_rds(*awkward, tmp_path / "logs.rds")
    write_rds(*from_counts, tmp_path / "counts.rds")
    run_r(CHECK_IN_R, tmp_path, packages=["SummarizedExperiment"])
    result, contrast = awkward
    expected = contrast.experiment.values, result.genes["p_value"], from_counts[1].experiment.counts
    assert_array_equal(np.fromfile(tmp_path / "numbers.bin"), np.concatenate(expected, axis=None))


@pytest.mark.filterwarnings("error")
def test_anndata_reads_the_values_the_results_and_the_settings(awkward, tmp_path):
    result, contrast = awkward
    write_h5ad(result, contrast, tmp_path / "result.h5ad")
    read = anndata.read_h5ad(tmp_path / "result.h5ad")
    assert_array_equal(read.X, contrast.experiment.values.T)
    assert read.obs["arm"].to_dict() == contrast.samples["arm"].to_dict()
    assert_frame_equal(
        read.var.loc[:, :"called"].rename_axis("gene"),
        result.genes.loc[:, :"called"].astype({"votes": "int32", "votes_star": "int32"}),
        check_exact=True,
    )
    assert read.var["symbol"].iloc[:3].isna().tolist() == [False, True, False]
    assert read.var["flag"].iloc[[0, 2]].tolist() == ["TRUE", "FALSE"]
    assert read.var["GO_KEGG"].iloc[0] == "x"
    assert json.loads(read.uns["genevote"]["summary"]) == result.summary
    assert_array_equal(read.uns["genevote"]["thresholds"], result.thresholds)


def test_the_counts_that_were_tested_are_a_layer(from_counts, tmp_path):
    write_h5ad(*from_counts, tmp_path / "result.h5ad")
    read = anndata.read_h5ad(tmp_path / "result.h5ad")
    assert read.shape == (12, 170)
    assert_array_equal(read.layers["counts"], from_counts[1].experiment.counts.T)


def test_the_h5ad_has_no_encoding_that_an_r_reader_fails_on(awkward, tmp_path):
    write_h5ad(*awkward, tmp_path / "result.h5ad")
    encodings = set()
    with h5py.File(tmp_path / "result.h5ad") as file:
        file.visititems(lambda _, element: encodings.add(element.attrs["encoding-type"]))
    scalars = {"numeric-scalar", "string"}
    assert encodings == {"array", "string-array", "categorical", "dataframe", "dict"} | scalars
