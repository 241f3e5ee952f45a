"""Tables that are more than genes × samples: MaxQuant's, Olink's and long ones."""

import numpy as np
import pytest

SHEET = "sample,group\na,x\nb,y\n"
MAXQUANT = """Protein IDs,Peptides a,Intensity,Intensity a,Intensity b,LFQ intensity a,\
LFQ intensity b,Only identified by site,Reverse,Potential contaminant,id
P1,3,30,10,20,1,2,,,,0
REV__P2,3,30,10,20,1,2,,+,,1
P3;CON__P3,3,30,10,20,1,2,,,+,2
P4,3,30,10,20,1,2,+,,,3
P5,3,70,30,40,0,4,,,,4
"""
LFQ, INTENSITY = [[1, 2], [np.nan, 4]], [[10, 20], [30, 40]]
LONG = """SampleID,arm,OlinkID,Assay,LOD,Count,NPX
b,y,O1,IL6,0.5,10,2
a,x,O1,IL6,0.5,20,1
a,x,O2,IL6,0.7,30,3
b,y,O2,IL6,0.7,40,4
"""
OLINK = """Study,NPX Manager,,,
NPX data,,,,
Panel,Panel A,Panel A,Panel A,Panel A
Assay,IL6,TNF,Plate ID,QC Deviation
Uniprot ID,P1,P2,,
OlinkID,O1,O2,,
,,,,
a,1,3,plate1,0.1
b,2,4,plate1,0.2
,,,,
LOD,0.5,0.7,,
Missing Data freq.,2%,0%,,
"""


@pytest.mark.parametrize(
    ("sheet", "assay", "expected"),
    [
        (SHEET, None, LFQ),
        (None, None, LFQ),
        (SHEET, "Intensity", INTENSITY),
        ("sample,group\nLFQ intensity a,x\nLFQ intensity b,y\n", None, LFQ),
        ("sample,group\nIntensity a,x\nIntensity b,y\n", None, INTENSITY),
    ],
)
def test_maxquant_gives_one_quantity_of_its_unflagged_proteins(read, said, sheet, assay, expected):
    adata = read(MAXQUANT, sheet, assay=assay)
    np.testing.assert_array_equal(adata.X.T, expected)
    assert list(adata.var_names) == ["P1", "P5"]
    assert said(adata, "warnings") == ""


def test_a_sheet_and_an_assay_that_disagree_are_refused(refusal):
    sheet = "sample,group\nIntensity a,x\nIntensity b,y\n"
    assert "leave out --assay" in refusal(MAXQUANT, sheet, assay="LFQ intensity")


def test_a_long_table_brings_what_describes_its_samples_and_genes(read, refusal):
    adata = read(LONG)
    assert adata.to_df().to_dict("index") == {"b": {"O1": 2, "O2": 4}, "a": {"O1": 1, "O2": 3}}
    assert adata.obs["arm"].tolist() == ["y", "x"]
    assert adata.var["LOD"].tolist() == [0.5, 0.7]
    assert read(LONG, assay="Count").X.tolist() == [[10, 40], [20, 30]]
    assert "'Count', 'value'. Choose one with --assay" in refusal(LONG.replace("NPX", "value"))


def test_a_row_that_a_long_table_lacks_is_missing_with_a_warning(read, said):
    adata = read(LONG + "c,y,O1,IL6,0.5,50,5\n")
    np.testing.assert_array_equal(adata["c"].X, [[5, np.nan]])
    assert "no row in matrix.txt (1)" in said(adata, "warnings")


def test_a_sample_that_is_measured_twice_stops_only_a_run_that_lists_it(read, refusal):
    table = LONG + "blank,,O1,IL6,0.5,1,0\n" * 2
    assert read(table, SHEET).X.tolist() == [[2, 4], [1, 3]]
    assert "more than one row for sample 'blank' and 'O1'" in refusal(table, f"{SHEET}blank,x\n")


def test_samples_in_rows_with_a_run_and_a_target_are_no_long_table(read):
    adata = read("id,run,target,g1,g2\na,r1,x,1,2\nb,r1,y,3,4\nc,r2,x,5,6\n", SHEET)
    assert adata.X.tolist() == [[1, 2], [3, 4]]


def test_olinks_wide_export(read):
    adata = read(OLINK)
    assert adata.to_df().to_dict("index") == {"a": {"IL6": 1, "TNF": 3}, "b": {"IL6": 2, "TNF": 4}}
    assert list(adata.obs.columns) == ["Plate ID", "QC Deviation"]
