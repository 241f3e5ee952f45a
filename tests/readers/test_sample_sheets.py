import numpy as np
import pytest

from genevote import GenevoteError
from genevote.readers.labels import as_numbers, find_column


def matrix_of(*names):
    """One gene, whose value in each sample is that sample's position."""
    return (
        "\t".join(["gene", *names]) + "\n" + "\t".join(["g1", *map(str, range(len(names)))]) + "\n"
    )


def sheet_of(*names):
    """Lists the samples backwards, each with its position among `names`."""
    rows = [f"{position}p\t{name}\n" for position, name in enumerate(names)]
    return "".join(["position\tarray\n", *reversed(rows)])


@pytest.mark.parametrize(
    ("in_matrix", "in_sheet", "kept"),
    [
        ("X01005 X01010", "01005 01010", "01005 01010"),
        ("a.1 a.2", "a-1 a-2", "a-1 a-2"),
        ("a-1 2b", "a.1 X2b", "a-1 2b"),
        ("01005 01010", "1005 1010", "01005 01010"),
        ("X01005 X11010", "1005 11010", "1005 11010"),
        ("7 8", "7.0 8.0", "7 8"),
        ("WT_1 WT_2", "wt-1 wt-2", "wt-1 wt-2"),
        ("/b/s1.bam /b/s10.bam /b/s1_2.bam", "s1 s10 s1_2", "s1 s10 s1_2"),
        (r"C:\b\s1.sorted.bam C:\b\s2Aligned.sortedByCoord.out.bam", "s1 s2", "s1 s2"),
        ("star/s1/Aligned.out.bam star/s2/Aligned.out.bam", "s1 s2", "s1 s2"),
        ("s1_S7_L001.bam s10_S8_L001.bam", "s1 s10", "s1 s10"),
        ("X.data.ko.1.bam X.data.wt.1.bam", "ko-1 wt-1", "ko-1 wt-1"),
        ("s1 s2", "bam/s1.bam bam/s2.bam", "s1 s2"),
        (r"D:\ms\s1.raw /ms/s1_2.d s10.htseq.mzML", "s1 s1_2 s10", "s1 s1_2 s10"),
        ("/ms/s1.raw /ms/s2.raw", "s1.raw s2.raw", "s1.raw s2.raw"),
        ("s1ReadsPerGene.out.tab s1_2_ReadsPerGene.out.tab", "s1 s1_2", "s1 s1_2"),
        ("s1_quant/quant.sf s2_quant/quant.sf", "s1 s2", "s1 s2"),
    ],
)
def test_altered_names_are_matched_and_declared(read, said, in_matrix, in_sheet, kept):
    adata = read(matrix_of(*in_matrix.split()), sheet_of(*in_sheet.split()))
    assert list(adata.obs_names) == kept.split()
    assert list(adata.obs["position"]) == [f"{value:.0f}p" for value in adata.X[:, 0]]
    assert "matched, each in the only way possible" in said(adata)


def test_exact_names_win_over_similar_ones(read):
    names = ["001", "1", "a-1", "a.1", "A.1"]
    adata = read(matrix_of(*names), sheet_of(*names))
    assert list(adata.obs["position"]) == ["0p", "1p", "2p", "3p", "4p"]


@pytest.mark.parametrize(
    ("in_matrix", "in_sheet", "cause"),
    [
        ("01 001 z", "1 z", "'01', '001' are too alike"),
        ("a.1 z", "a-1 a+1 z", "no sure match"),
        ("s1_L1.bam s1_L2.bam z", "s1 z", "no sure match"),
        ("CD4-_1 z", "CD4+_1 z", "lists 'CD4+_1', which matrix.txt does not have"),
        ("p1.normal z", "p1.tumour z", "lists 'p1.tumour'"),
        ("p1.normal p1.tumour z", "p1 z", "no sure match"),
        ("s10.bam z", "s1 z", "lists 's1'"),
        ("liver1 liver2", "liver1 livr2", "(it does have 'liver2')"),
        ("a b", "c d", "No column of sheet.txt holds the sample names"),
    ],
)
def test_a_doubtful_name_is_never_matched(refusal, in_matrix, in_sheet, cause):
    assert cause in refusal(matrix_of(*in_matrix.split()), sheet_of(*in_sheet.split()))


@pytest.mark.parametrize(
    "sheet",
    [
        "group,Array Name\ny,b\nx,a\ny,c\n",
        ",sample,group\n1,c,y\n2,b,y\n3,a,x\n",
        "group\nc\ty\nb\ty\na\tx\n",
        "Samples\narray\tgroup\nc\ty\nb\ty\na\tx\n",
        "Study 7, March\nsample,group\nc,y\nb,y\na,x\nChecked by the lab\n",
        "#SampleID\tgroup\nc\ty\nb\ty\na\tx\n",
        "sample,a,b,c\ngroup,x,y,y\n",
        "partner,sample,group\nb,a,x\nc,b,y\na,c,y\n",
        "sample,group\na,x\nb,y\nb,y\nc,y\n",
        "#SampleID\tgroup\n#q2:types\tcategorical\nc\ty\nb\ty\na\tx\n",
        "#SampleID\tgroup\n#A small study\nc\ty\nb\ty\na\tx\n",
        "sample,fastq,group\n"
        + "".join(f"{s},{s}_L{n}.fq,{g}\n" for s, g in ("ax", "by", "cy") for n in "12"),
        "sample,reads,group\na,7,x\nb,8,y\nb,9,\nc,5,y\n",
        "Source Name,Protocol REF,Protocol REF,group\na,p,q,x\nb,p,q,y\nc,p,q,y\nd,p,q,y\n",
        "sample,group,note\na,x\nb,y,redone\nc,y\n",
    ],
)
def test_forms_of_sheet(read, sheet):
    assert read(matrix_of(*"abc"), sheet).obs["group"].to_dict() == {"a": "x", "b": "y", "c": "y"}


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("sample,group\naa,x\nb,x\nc,y\n", "lists 'aa'"),
        ("sample,group\naa,0\nb,0\nc,1\n", "lists 'aa'"),
        ("sample,group,age\naa,z,old\nb,x,5\nc,y,6\nd,y,7\n", "'d', which"),
        ("group,sample\nTotal,aa\nTotal,b\npolysome,c\n", "lists 'aa'"),
        ("sample,group\na,x\nb,y\n,y\n", "has no sample name"),
        ("tumour,normal\na,b\nb,c\nc,a\n", "both hold the sample names"),
        ("sample,group\na,x,early\nb,x,late\nc,y,late\n", "Give every column a name"),
        ("a,x\nb,y\nc,y\n", "has no header"),
        ("sample,group\n", "no rows"),
    ],
)
def test_a_faulty_sheet_is_refused(refusal, sheet, cause):
    message = refusal(matrix_of(*"abc"), sheet)
    assert cause in message
    assert "sheet.txt" in message


@pytest.mark.parametrize(
    "sheet",
    ["sample,group,age\na,x,1\nb,y,2\nb,x,2\n", "sample,group,age,group\na,x,1,x\nb,y,2,x\n"],
)
def test_cells_that_disagree_stop_only_the_use_of_their_column(read, sheet):
    obs = read(matrix_of(*"ab"), sheet).obs
    assert find_column(obs, "age", "sheet.txt").tolist() == [1, 2]
    with pytest.raises(GenevoteError, match="gives sample 'b' more than one 'group': 'y', 'x'"):
        find_column(obs, "group", "sheet.txt")


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("", "Total,,9\n"),
        ("", ",Total,2\nMean,,3\n"),
        (",,years\n", ""),
        ("(id),(arm),(years)\n", ""),
        ("text,factor,years\n", "TOTAL:,3,9\n"),
    ],
)
def test_rows_of_totals_and_units_are_no_samples(read, said, above, below):
    adata = read(matrix_of(*"abc"), f"sample,group,age\n{above}a,x,2\nb,y,3\nc,y,4\n{below}")
    assert adata.obs.to_dict("list") == {"group": ["x", "y", "y"], "age": [2, 3, 4]}
    assert "Skipped as totals or units" in said(adata)


@pytest.mark.parametrize(("in_matrix", "name"), [("#12", "#12"), ("X.12", "#12"), ("Sum", "Sum")])
def test_a_row_that_names_a_sample_is_kept_whatever_it_looks_like(read, in_matrix, name):
    adata = read(matrix_of("a", in_matrix, "c"), f'sample,group\na,x\n{name},"y, z"\n#c,y\n')
    assert adata.obs["group"].to_dict() == {"a": "x", name: "y, z"}


def test_row_numbers_do_not_stand_in_for_names(refusal):
    assert "matched by name" in refusal(matrix_of("X1", "X2"), ",sample,group\n1,a,x\n2,b,y\n")


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("sample,order\nS1,3\nS2,1\nS3,2\n", "column 'order' may have those numbers by chance"),
        ("sample,order\n1,3\n2,1\n33,2\n", "lists '33'"),
        ("mouse,order\n01,3\n02,1\n03,2\n", "both hold the sample names"),
    ],
)
def test_a_run_order_does_not_stand_in_for_names(refusal, sheet, cause):
    assert cause in refusal(matrix_of(*"123"), sheet)


def test_a_match_on_bare_numbers_is_declared(read, said):
    adata = read(matrix_of(*"123"), "array,group\n3,y\n1,x\n2,x\n")
    assert list(adata.obs["group"]) == ["x", "x", "y"]
    assert "numbers in column 'array'" in said(adata, "warnings")


@pytest.mark.parametrize("third", ["", "#b,y\n"])
def test_samples_that_the_sheet_omits_are_left_out_with_a_warning(read, said, third):
    adata = read(matrix_of(*"abc"), f"sample,group\nc,y\n{third}a,x\n")
    assert (list(adata.obs_names), adata.X[:, 0].tolist()) == (["a", "c"], [0, 2])
    assert "does not list them: 'b'" in said(adata, "warnings")


def test_columns_become_numbers_only_where_nothing_is_lost(read):
    obs = read(
        matrix_of(*"abc"),
        "sample;age;dose;patient;visit;drug\na;45;0,5;001;1.1;None\nb;NA;10;1;1.10;5\nc;7;2;2;2;5\n",
    ).obs
    np.testing.assert_array_equal(obs["age"], [45, np.nan, 7])
    assert obs["dose"].tolist() == [0.5, 10, 2]
    assert obs["patient"].tolist() == ["001", "1", "2"]
    assert as_numbers(obs["patient"]) is None
    assert obs["visit"].tolist() == ["1.1", "1.10", "2"]
    assert obs["drug"].tolist() == ["None", "5", "5"]
