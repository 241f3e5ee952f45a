import numpy as np
import pytest

SERIES = """!Series_title\t"A study"
!Sample_title\t"wt 1"\t"ko 1"\t"ko 2"
!Sample_geo_accession\t"GSM1"\t"GSM2"\t"GSM3"
!Sample_characteristics_ch1\t"genotype: wt"\t"age: 7"\t"genotype: ko"
!Sample_characteristics_ch1\t"drug: a"\t"genotype: ko"\t"time: 10:30"
!Sample_characteristics_ch1\t"drug: b"\t""\t"age: 9"
!Sample_contact_city\t"Boston"\t"Boston"\t"Boston"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"
"p1"\t1.5\tnull\t3
7\t4\t5\t
!series_matrix_table_end
"""
SERIES_WITHOUT_VALUES = "".join(
    line for line in SERIES.splitlines(True) if line[:3] not in '"p1 7\t4'
)
GDS = """^DATABASE = Geo
^SUBSET = GDS1_1
!subset_description = a = b
!subset_sample_id = GSM2
!subset_type = agent
^DATASET = GDS1
#GSM1 = Value for GSM1: first
!dataset_table_begin
ID_REF\tIDENTIFIER\tGSM1\tGSM2\tGene title\tGene ID
p1\tTP53\t1.5\tnull\t"odd quote\t7157
p2\tMYC\t3\t4\t\t
!dataset_table_end
"""
GCT = "#1.2\n2\t3\nName\tDescription\ta\tb\tc\ng1\t17\t1\t2\t3\ng2\tna\t4\t\t6\n"
GCT_13 = (
    "#1.3\n2\t3\t2\t2\nid\tsymbol\tentrez\ta\tb\tc\ngroup\tna\tna\tx\ty\ty\ndose\tna\tna\t1\t2\t3\n"
    "g1\tA\t17\t1\t2\t3\ng2\tB\t18\t4\t5\t6\n"
)


def test_each_characteristic_is_read_by_its_own_key(read, said):
    adata = read(SERIES)
    np.testing.assert_array_equal(adata.X.T, [[1.5, np.nan, 3], [4, 5, np.nan]])
    assert adata.obs.fillna("").to_dict("list") == {
        "genotype": ["wt", "ko", "ko"],
        "age": ["", 7, 9],
        "drug": ["a; b", "", ""],
        "time": ["", "", "10:30"],
        "title": ["wt 1", "ko 1", "ko 2"],
    }
    assert "several values for 'drug'" in said(adata)


def test_a_series_without_values_serves_as_the_sheet_of_its_counts(read, refusal):
    assert "this file as --samples" in refusal(SERIES_WITHOUT_VALUES)
    adata = read("gene,ko_2,wt_1,ko_1\ng1,1,2,3\n", SERIES_WITHOUT_VALUES)
    assert adata.obs["geo_accession"].tolist() == ["GSM3", "GSM1", "GSM2"]


def test_a_sheet_adds_to_and_replaces_the_files_own_columns(read, said):
    adata = read(SERIES, "id,genotype\nGSM3,het\nGSM1,wt\n")
    assert adata.obs[["genotype", "title"]].to_numpy().tolist() == [["wt", "wt 1"], ["het", "ko 2"]]
    assert adata.X[:, 0].tolist() == [1.5, 3]
    assert "replaces these columns of matrix.txt: 'genotype'" in said(adata)


def test_a_full_dataset_brings_its_subsets_and_gene_annotation(read):
    adata = read(GDS)
    np.testing.assert_array_equal(adata.X.T, [[1.5, np.nan], [3, 4]])
    assert adata.obs["agent"].fillna("").tolist() == ["", "a = b"]
    assert adata.var.loc["p1"].tolist() == ["TP53", '"odd quote', 7157]


@pytest.mark.parametrize("content", [SERIES, GDS, GCT, GCT_13])
def test_a_file_cut_at_any_line_is_refused(refusal, content):
    lines = content.splitlines(True)
    for count in range(2, len(lines)):
        assert "cut short" in refusal("".join(lines[:count]))


def test_a_family_file_points_to_the_series_matrix(refusal):
    assert "series matrix file instead" in refusal("^DATABASE = GeoMiame\n^SERIES = GSE1\n")


@pytest.mark.parametrize("labels", ["0 1 1", "1 2 2", "x y y", "p q\nq"])
def test_gct_with_cls(read, said, labels):
    adata = read(GCT, f"3 2 1\n# x y\n{labels}\n")
    np.testing.assert_array_equal(adata.X.T, [[1, 2, 3], [4, np.nan, 6]])
    assert adata.obs["class"].to_dict() == {"a": "x", "b": "y", "c": "y"}
    assert "follow matrix.txt's order" in said(adata)


def test_class_names_used_as_labels_mean_themselves(read):
    assert read(GCT, "3 2 1\n# x y\ny x x\n").obs["class"].tolist() == ["y", "x", "x"]


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("3 2 1\n# x y\n1 0 0\n", "programs disagree"),
        ("4 2 1\n# x y\n0 0 1 1\n", "has 4 labels, and matrix.txt has 3"),
        ("3 2 1\n# x y\n0 1\n", "declares 3 samples"),
        ("#numeric\n#age\n1 2 3\n", "continuous"),
    ],
)
def test_a_doubtful_cls_is_refused(refusal, labels, cause):
    assert cause in refusal(GCT, labels)


def test_gct_with_its_own_sample_rows(read):
    adata = read(GCT_13)
    assert adata.X.T.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert adata.obs.to_dict("list") == {"group": ["x", "y", "y"], "dose": [1, 2, 3]}
    assert adata.var.to_dict("list") == {"symbol": ["A", "B"], "entrez": [17, 18]}


def test_quotes_and_line_ends_in_a_characteristic_shift_no_sample(read):
    adata = read(
        '!Sample_geo_accession\t"GSM1"\t"GSM2"\t"GSM3"\n'
        '!Sample_characteristics_ch1\t"size: 5""\t"size: very\rlarge"\t"size: small"\n'
        '!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"\n"g1"\t1\t2\t3\n'
        "!series_matrix_table_end\n"
    )
    assert list(adata.obs["size"]) == ['5"', "very large", "small"]


def test_a_series_may_describe_more_samples_than_its_counts_have(read, said):
    adata = read("gene,GSM3,GSM1\ng1,1,2\n", SERIES_WITHOUT_VALUES)
    assert adata.obs["genotype"].to_dict() == {"GSM3": "ko", "GSM1": "wt"}
    assert "matrix.txt does not have them: 'GSM2'" in said(adata, "warnings")


def test_characteristics_that_share_a_cell_make_a_column_each(read):
    adata = read(
        '!Sample_geo_accession\t"GSM1"\t"GSM2"\n'
        '!Sample_characteristics_ch1\t"Age: 40; Sex: M"\t"Sex: F;Age: 7;"\n'
        '!Sample_characteristics_ch1\t"drug: a; b"\t"drug: c; http://d"\n'
        "!series_matrix_table_begin\nID_REF\tGSM1\tGSM2\ng1\t1\t2\n!series_matrix_table_end\n"
    )
    expected = {"Age": [40, 7], "Sex": ["M", "F"], "drug": ["a; b", "c; http://d"]}
    assert adata.obs.to_dict("list") == expected


def test_minus_666_is_missing_throughout_a_gct(read):
    adata = read(
        "#1.3\n2\t2\t1\t2\nid\tsymbol\ta\tb\ngroup\t-666\tx\t-666\ndose\t-666\t-666\t2\n"
        "g1\t-666\t1.5\t-666.0\ng2\tB\t-666\t5\n"
    )
    np.testing.assert_array_equal(adata.X.T, [[1.5, np.nan], [np.nan, 5]])
    assert adata.obs.isna().to_numpy().tolist() == [[False, True], [True, False]]
    assert adata.var["symbol"].isna().tolist() == [True, False]


def test_tallies_are_left_out_of_any_format(read):
    assert list(read(GCT.replace("g1", "__no_feature")).var_names) == ["g2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SERIES.replace("!Sample_geo_accession", "!Sample_id"), "!Sample_geo_accession"),
        (SERIES.replace("!series_matrix_table_end\n", ""), "the line that ends its table"),
        (GCT.replace("2\t3\n", "2\t3\tgenes\n", 1), "second and third lines"),
    ],
)
def test_an_edited_file_is_not_called_damaged(refusal, content, cause):
    message = refusal(content)
    assert cause in message
    assert "damaged" not in message
