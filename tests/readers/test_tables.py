import numpy as np
import pandas as pd
import pytest

SHEET = "sample,group\na,x\nb,y\nc,y\n"
VALUES = [[1.5, 2, -3], [4, 5000.25, 6]]

SAME_TABLE = {
    "padded": "gene , a , b , c \n g1 , 1.5 , 2 , -3 \n g2 , 4 , 5000.25 , 6 \n",
    "spaces after commas": "gene, a, b, c\ng1, 1.5, 2, -3\ng2, 4, 5000.25, 6\n",
    "aligned": "gene    a        b   c\ng1    1.5        2  -3\ng2      4  5000.25   6\n",
    "spaces and decimal commas": "gene a b c\ng1 1,5 2 -3\ng2 4 5000,25 6\n",
    "quoted decimal commas": 'gene,a,b,c\ng1,"1,5",2,-3\ng2,4,"5000,25",6\n',
    "thousands commas": 'gene,a,b,c\ng1,1.5,2,-3\ng2,4,"5,000.25",6\n',
    "thousands points": "gene;a;b;c\ng1;1,5;2;-3\ng2;4;5.000,25;6\n",
    "thousands spaces": "gene;a;b;c\ng1;1,5;2;−3\ng2;4;5\u00a0000,25;6\n",
    "single quotes": "'gene','a','b','c'\n'g1',1.5,2,-3\n'g2',4,5000.25,6\n",
    "declared separator": "sep=:\ngene:a:b:c\ng1:1.5:2:-3\ng2:4:5000.25:6\n",
    "commented header": "# made today\n#gene\ta\tb\tc\ng1\t1.5\t2\t-3\ng2\t4\t5000.25\t6\n",
    "details above": "Run:,7\nBy:,lab\n\nprobe no,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "title as wide as a row": "Logs, by gene, 2020, v2\ngene,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6",
    "groups above names": ",x,y,\ngene,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "footer": "gene,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6\nExported on Monday\n",
    "totals": "gene,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6\nTotal,5.5,5002.25,3\n",
    "tallies": "gene,a,b,c\nN_unmapped,9,9,9\ng1,1.5,2,-3\ng2,4,5000.25,6\n__no_feature,9,9,9\n",
    "tallies among genes": "gene,a,b,c\ng1,1.5,2,-3\nN_noFeature,9,9,9\ng2,4,5000.25,6\n",
    "long": "gene,sample,value\ng1,a,1.5\ng1,b,2\ng2,b,5000.25\ng2,a,4\ng1,c,-3\ng2,c,6\n",
    "rows alone end in a separator": "x,a,b,c\ng1,1.5,2,-3,\ng2,4,5000.25,6,\n",
    "row numbers": ",gene,a,b,c\n0,g1,1.5,2,-3\n1,g2,4,5000.25,6\n",
    "short header over row numbers": "gene a b c\n1 g1 1.5 2 -3\n2 g2 4 5000.25 6\n",
    "ids last": "a,b,c,gene\n1.5,2,-3,g1\n4,5000.25,6,g2\n",
    "line break in a cell": 'gene,note,a,b,c\ng1,"one,\ntwo",1.5,2,-3\ng2,,4,5000.25,6\n',
    "semicolons in cells": "gene,go,a,b,c\ng1,p;q,1.5,2,-3\ng2,r;s,4,5000.25,6\n",
    "samples in rows": "array,g1,g2\na,1.5,4\nb,2,5000.25\nc,-3,6\n",
    "units": "Hybridization REF,a,b,c\ngene_id,tpm,tpm,tpm\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "dashes for units": "gene,a,b,c\n,-,-,-\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "groups below names": "gene,a,b,c\n,x,y,y\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "full-width digits": "gene,a,b,c\ng1,\uff11\uff0e\uff15,2,-3\ng2,4,5000.25,6\n",
    "pandas' name for the ids": ",a,b,c\ngene,,,\ng1,1.5,2,-3\ng2,4,5000.25,6\n",
    "GEO's last line": "ID_REF,a,b,c\ng1,1.5,2,-3\ng2,4,5000.25,6\n!series_matrix_table_end\n",
    "row numbers of a subset": ",symbol,a,b,c\n9,g1,1.5,2,-3\n4,g2,4,5000.25,6\n",
    "numbered by hand": "No.,Gene,a,b,c\n1,g1,1.5,2,-3\n2,g2,4,5000.25,6\n",
    "coordinates first": "#chr,start,gene_id,a,b,c\n1,70,g1,1.5,2,-3\n1,90,g2,4,5000.25,6\n",
    "groups before samples": "group,sample,g1,g2\ndisease,a,1.5,4\ny,b,2,5000.25\ny,c,-3,6\n",
    "ids after symbols": "a,b,c,symbol,gene\n1.5,2,-3,p,g1\n4,5000.25,6,q,g2\n",
    "end-of-file mark": "gene,a,b,c\r\ng1,1.5,2,-3\r\ng2,4,5000.25,6\r\n\x1a",
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_an_untidy_table_gives_the_clean_result(read, form):
    adata = read(SAME_TABLE[form], SHEET)
    assert adata.X.T.tolist() == VALUES
    assert (list(adata.var_names), list(adata.obs_names)) == (["g1", "g2"], ["a", "b", "c"])


REFUSED = {
    "gene,a,b,c\ng1,1,2,3\ng2,4,low,6\n": "Line 3 of matrix.txt has 'low' in column 'b'",
    "gene,a,b,c\ng1,1,2,3\ng2,4,1_0,6\n": "'1_0' in column 'b'",
    "gene,a,b,c\ng1,1,x,3\ng2,4,y,6\n": "'x' in column 'b'",
    "gene\ta\tb\tc\ng1\t1.5\t2.5\t3\ng2\t4\t5,5\t6\n": "decimal mark",
    "gene\ta\tb\tc\ng1\t1,234\t2\t3\ng2\t4\t5\t6\n": "Line 2 of matrix.txt has 1,234, which",
    "gene;a;b;c\ng1;1;2;3\ng2;4;5.678;6\n": "could be 5.678 or 5678",
    "gene,a,b,c\ng1,1,2,3\ng2,1,2,3\ng3,4,5": "line 4 ('g3') has 3",
    "gene,a,b,c\ng1,1,2,3\ng2,1,2,3\ng3,x,4,5,6\n": "line 4 ('g3') has 5",
    "gene,a,b\ng1,1,2,3\ng2,4,5,6\n": "Give every column a name",
    "a,b,c,\n7157,1,2,3\n672,4,5,6\n": "one cell too far left",
    'gene,n,a,b,c\ng1,"5 end,1,2,3\ng2,x",4,5,6\ng3,x,4,5,6\n': "Line 2 of matrix.txt opens a",
    'gene,a,b,c\ng1,1,2,3\n"g2,4,5,6\n': "Line 3 of matrix.txt opens a quote",
    "gene,a,b,c,a\ng1,1,2,3,4\n": "more than one sample named 'a'",
    "g1,1,2,3\ng2,4,5,6\n": "no header",
    "gene,a,b,c\ng1,NA,,NA\n": "Every value",
    "gene,a,b,c\n": "no rows",
    "": "empty",
    "TP53\nBRCA1\nMYC\n": "no columns",
    ",a,b,c\na,1,2,3\nb,4,5,6\nc,7,8,9\n": "Both the rows and the columns",
}


@pytest.mark.parametrize("table", REFUSED)
def test_a_faulty_or_ambiguous_table_is_refused_with_its_cause(refusal, table):
    message = refusal(table, SHEET)
    assert REFUSED[table] in message
    assert "matrix.txt" in message


@pytest.mark.parametrize("name", ["x,y", "p;q"])
def test_a_separator_inside_ids_does_not_outweigh_spaces(read, name):
    adata = read(f"gene a b c\n{name}1 1.5 2 -3\n{name}2 4 5000.25 6\n", SHEET)
    assert (adata.X.T.tolist(), list(adata.var_names)) == (VALUES, [f"{name}1", f"{name}2"])


def test_a_table_without_a_header_does_not_lose_its_first_gene(refusal):
    assert "no header" in refusal("1.5,2.5,3.5\n4.5,5.5,6.5\n")


def test_thousands_are_known_by_the_rest_of_the_table(read):
    adata = read("gene\ta\tb\tc\ng1\t1,234\t2\t3\ng2\t4\t1,000,000\t6\n", SHEET)
    assert adata.X.T.tolist() == [[1234, 2, 3], [4, 1e6, 6]]


def test_thousands_points_far_down_are_not_taken_for_decimals(refusal):
    small = "".join(f"g{i}\t1\t2\t3\n" for i in range(20_000))
    large = "".join(f"h{i}\t1.{i + 100}\t2\t3\n" for i in range(30))
    assert "could be 1.100 or 1100" in refusal(f"gene\ta\tb\tc\n{small}{large}", SHEET)


@pytest.mark.parametrize(
    "gap", ["", "Filtered", "NA", "n/a", "NaN", "null", "#N/A", "#NUM!", "-", ".", "None"]
)
def test_spellings_of_missing(read, gap):
    adata = read(f"gene,a,b,c\ng1,1,{gap},3\ng2,{gap},5,6\n", SHEET)
    np.testing.assert_array_equal(adata.X.T, [[1, np.nan, 3], [np.nan, 5, 6]])


def test_infinities_become_missing_with_a_warning(read, said):
    adata = read("gene,a,b,c\ng1,-Inf,2,3\ng2,7,7,7\ng3,NA,inf,NA\n", SHEET)
    np.testing.assert_array_equal(adata.X.T, [[np.nan, 2, 3], [7, 7, 7], [np.nan] * 3])
    assert "Infinite values in matrix.txt (2)" in said(adata, "warnings")
    assert "no value in any sample of matrix.txt: 1" in said(adata)
    assert "same value throughout matrix.txt: 1" in said(adata)


@pytest.mark.parametrize("header", ["gene,note,a,b,c", "note,a,b,c"])
@pytest.mark.parametrize("sheet", [SHEET, None])
def test_columns_whose_first_thousands_of_cells_are_empty(read, header, sheet):
    rows = "".join(f"g{i},,1,2,\n" for i in range(3000))
    adata = read(f"{header}\n{rows}last,kinase,1,2,3.5\n", sheet)
    assert list(adata.obs_names) == ["a", "b", "c"]
    assert adata.X[:, -1].tolist() == [1, 2, 3.5]
    assert adata.var["note"].iloc[-1] == "kinase"


def test_every_gene_id_is_kept_and_can_be_traced(read, said):
    ids = ["TP53", "NA", "", "TP53", "007", "2-Sep", "#N/A", "TP53_row4", '"two\nlines"']
    adata = read("gene,a,b,c\n" + "".join(f"{x},{i},0,0\n" for i, x in enumerate(ids)), SHEET)
    assert list(adata.var_names) == [
        *("TP53", "NA", "row3", "TP53_row4_", "007", "2-Sep", "#N/A", "TP53_row4", "two lines")
    ]
    assert adata.X[0].tolist() == list(range(9))
    assert adata.var["original_id"].iloc[3] == "TP53"
    assert "repeated gene ids ('TP53')" in said(adata, "warnings")
    assert "Excel turned into dates (SEPT2 into 2-Sep): '2-Sep'" in said(adata, "warnings")


def test_numeric_gene_ids_are_not_a_sample_or_dates(read, said):
    adata = read(",a,b,c\n7157,1,2,3\n43904,4,5,6\n")
    assert (list(adata.var_names), adata.n_obs) == (["7157", "43904"], 3)
    assert said(adata, "warnings") == ""


def test_entrez_ids_beside_symbols_are_not_row_numbers(read):
    adata = read(",symbol,a,b,c\n7157,TP53,1,2,3\n672,BRCA1,4,5,6\n", SHEET)
    assert adata.var["symbol"].to_dict() == {"7157": "TP53", "672": "BRCA1"}


def test_a_row_of_group_codes_is_not_a_gene(read, said):
    adata = read("gene,a,b,c,d\nLabel,0,0,1,1\ng1,0,0,1,1\n")
    assert list(adata.var_names) == ["g1"]
    assert "Skipped line 2" in said(adata, "warnings")


def test_a_tall_table_under_the_word_sample_has_genes_in_rows(read):
    assert read("sample,a,b\n" + "".join(f"g{i},1,2\n" for i in range(2500))).shape == (2, 2500)


def test_a_table_without_ids_keeps_its_first_sample(read):
    adata = read("a,b,c\n10,2,3\n40,5,6\n", SHEET)
    assert adata.X.T.tolist() == [[10, 2, 3], [40, 5, 6]]
    assert list(adata.var_names) == ["row1", "row2"]


@pytest.mark.parametrize("sheet", [SHEET, None])
def test_annotation_among_the_samples(read, sheet):
    adata = read("id,a,chr,b,entrez,name,c\ng1,1,1,2,7157,p53,3\ng2,4,X,5,672,,6\n", sheet)
    assert adata.X.T.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert adata.var.loc["g1"].to_dict() == {"chr": "1", "entrez": 7157, "name": "p53"}


def test_a_column_with_lists_of_numbers_is_annotation(read):
    adata = read("gene,peptides,a,b\ng1,7,1,2\ng2,6;2,3,4\ng3,1;1,5,6\n")
    assert (list(adata.obs_names), list(adata.var["peptides"])) == (["a", "b"], ["7", "6;2", "1;1"])


def test_samples_in_rows_may_carry_their_own_columns(read):
    adata = read("sample,group,g1,age,g2\na,x,1,40,2\nb,y,3,50,4\n")
    assert (adata.X.tolist(), list(adata.var_names)) == ([[1, 2], [3, 4]], ["g1", "g2"])
    assert adata.obs.loc["b"].to_dict() == {"group": "y", "age": 50}


@pytest.mark.parametrize("form", [pd.DataFrame, pd.DataFrame.transpose])
def test_a_cohort_is_read_either_way_up(read, refusal, form):
    values = (
        pd.DataFrame(np.arange(120_000.0).reshape(600, 200)).add_prefix("X").rename("g{}".format)
    )
    rows = "".join(f"{i % 2},lab{i},{i}\n" for i in reversed(range(200)))
    adata = read(form(values).to_csv(), f"group,code,sample\n{rows}")
    np.testing.assert_array_equal(adata.X.T, values)
    assert list(adata.obs["code"]) == [f"lab{i}" for i in range(200)]
    assert "lists '999'" in refusal(form(values).to_csv(), f"group,code,sample\n{rows}0,a,999\n")


def test_feature_counts(read):
    adata = read(
        '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "genes.gtf"\n'
        "Geneid\tChr\tStart\tEnd\tStrand\tLength\t/x/a.sorted.bam\tb_Aligned.out.bam\tc/Aligned.bam\n"
        "g1\t1;1\t11;50\t20;60\t+;+\t21\t1\t2\t3\ng2\t2\t5\t9\t-\t5\t4\t5\t6\n",
        SHEET,
    )
    assert (adata.X.T.tolist(), list(adata.obs_names)) == ([[1, 2, 3], [4, 5, 6]], ["a", "b", "c"])
    assert adata.var["Length"].tolist() == [21, 5]


@pytest.mark.parametrize("second", ["gene_name", "transcript_id(s)"])
def test_merged_table_and_sample_sheet_of_nf_core(read, second):
    adata = read(
        f"gene_id\t{second}\tX1h\tctl.1\nE1\tT1,T2\t10.5\t0\nE2\tT3\t3\t1200.001\n",
        "sample,fastq_1,group\nctl-1,l1.fq.gz,x\nctl-1,l2.fq.gz,x\n1h,l3.fq.gz,y\n",
    )
    assert adata.X.T.tolist() == [[10.5, 0], [3, 1200.001]]
    assert adata.obs["group"].to_dict() == {"1h": "y", "ctl-1": "x"}


def test_a_code_page_is_declared_and_one_stray_byte_spoils_nothing_else(read, said):
    adata = read("gene,a,b,c\nβ1,1,2,3\n".encode() + "café,4,5,6\n".encode("cp1252"), SHEET)
    assert list(adata.var_names) == ["β1", "café"]
    assert "Windows-1252, where line 3 has 'café'" in said(adata, "warnings")


def test_a_code_page_that_cannot_be_western_is_refused(refusal):
    assert "Line 2" in refusal("gene,a,b,c\nщдщж,1,2,3\n".encode("cp1251"), SHEET)
