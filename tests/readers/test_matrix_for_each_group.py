import pytest

CONTROLS = "gene,a,b\ng1,1,2\ng2,3,4\n"


@pytest.fixture
def both(read, save):
    return lambda first, second, sheet=None: read(first, sheet, case_matrix=save("cases", second))


def test_genes_are_joined_by_id(both):
    adata = both(CONTROLS, "gene,c,d\ng2,7,8\ng1,5,6\n")
    assert adata.X.T.tolist() == [[1, 2, 5, 6], [3, 4, 7, 8]]
    assert adata.obs["group"].to_dict() == {
        "a": "control",
        "b": "control",
        "c": "case",
        "d": "case",
    }


def test_shared_sample_names_take_their_groups_name(both):
    adata = both(CONTROLS, "gene,a,b\ng1,5,6\ng2,7,8\n")
    assert list(adata.obs_names) == ["control_a", "control_b", "case_a", "case_b"]


def test_a_column_that_both_share_is_annotation(both):
    adata = both("gene,mass,a,b\ng1,9.5,1,2\n", "gene,mass,c,d\ng1,9.5,5,6\n")
    assert (adata.X.T.tolist(), adata.var["mass"].tolist()) == ([[1, 2, 5, 6]], [9.5])


def test_samples_in_rows(both):
    adata = both(",g1,g2,g3\na,1,2,3\nb,4,5,6\n", ",g1,g2,g3\nc,7,8,9\nd,0,0,0\n")
    assert (list(adata.obs_names), adata.X[:, 0].tolist()) == (list("abcd"), [1, 4, 7, 0])


def test_a_sheet_adds_columns_but_does_not_move_samples_between_groups(both):
    sheet = "sample,group,pair\nd,p,2\nc,p,1\nb,p,2\na,q,1\n"
    obs = both(CONTROLS, "gene,c,d\ng1,5,6\ng2,7,8\n", sheet).obs
    assert obs["pair"].tolist() == [1, 2, 1, 2]
    assert obs["group"].tolist() == ["control", "control", "case", "case"]


@pytest.mark.parametrize(
    ("controls", "cases", "cause"),
    [
        (CONTROLS, "gene,c,d\ng1,5,6\n", "matrix.txt has genes that cases lacks: 'g2'"),
        (CONTROLS, CONTROLS, "the same samples"),
        (CONTROLS + "g1,0,0\n", "gene,c,d\ng1,5,6\ng1,5,6\ng2,7,8\n", "cannot be paired"),
    ],
)
def test_matrices_that_do_not_belong_together(refusal, save, controls, cases, cause):
    assert cause in refusal(controls, case_matrix=save("cases", cases))
