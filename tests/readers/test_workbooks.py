import datetime
import gzip

import numpy as np
import pytest
from openpyxl import Workbook

MATRIX = [["gene", 1005, "b", "c"], ["g1", 1.234, 2, "3"], [7157, None, "#NUM!", 0.1 + 0.7]]
SHEET = [["sample", "treated"], ["c", True], ["01005", False], ["b", True]]


@pytest.fixture
def workbook(tmp_path):
    def write(name="book.xlsx", edit=lambda book: None, **worksheets):
        book = Workbook()
        for title, rows in worksheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        edit(book)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


def test_one_workbook_holds_both_the_matrix_and_the_sheet(read, said, workbook):
    path = workbook(readme=[["About this file"]], logs=MATRIX, metadata=SHEET)
    adata = read(path, path)
    np.testing.assert_allclose(adata.X.T, [[1.234, 2, 3], [np.nan, np.nan, 0.8]], rtol=1e-15)
    assert list(adata.var_names) == ["g1", "7157"]
    assert adata.obs["treated"].to_dict() == {"01005": "FALSE", "b": "TRUE", "c": "TRUE"}
    assert "worksheet 'logs'" in said(adata)
    assert "worksheet 'metadata'" in said(adata)


def test_two_matrices_in_a_workbook_need_a_choice(read, refusal, workbook):
    path = workbook(raw=MATRIX, logs=[["gene", "a", "b"], ["g1", 8, 9]])
    assert "'raw', 'logs'. Choose one with --object" in refusal(path)
    assert read(path, object_name="logs").X.tolist() == [[8], [9]]


def test_two_sheets_in_a_workbook_are_refused(refusal, workbook):
    path = workbook("sheets.xlsx", old=SHEET, new=SHEET)
    assert "Name the right one" in refusal(workbook(logs=MATRIX), path)


def test_a_table_off_the_corner_with_a_title_and_merged_labels(read, workbook):
    rows = [[], [None, "Study"], [], [None, "array", "group"], [None, "a", "x"], [None, "b", "y"]]
    path = workbook(s=[*rows, [None, "c"]], edit=lambda book: book["s"].merge_cells("C6:C7"))
    assert read("gene,a,b,c\ng1,1,2,3\n", path).obs["group"].tolist() == ["x", "y", "y"]


def test_errors_give_the_row_that_the_user_sees(refusal, workbook):
    rows = [[], [], ["gene", "a", "b"], ["g1", 1, 2], ["g2", 3, datetime.date(2020, 5, 1)]]
    assert "Line 5 of book.xlsx has '2020-05-01' in column 'b'" in refusal(workbook(logs=rows))


def test_ids_that_became_dates_are_kept_with_a_warning(read, said, workbook):
    adata = read(workbook(logs=[*MATRIX, [datetime.datetime(2020, 9, 2), 1, 2, 3]]))
    assert adata.var_names[-1] == "2020-09-02"
    assert "turned into dates" in said(adata, "warnings")


def test_a_workbook_is_known_by_its_content_even_compressed(read, workbook):
    assert read(gzip.compress(workbook(logs=MATRIX).read_bytes())).shape == (3, 2)


def test_a_truncated_workbook(refusal, workbook):
    assert "cut short" in refusal(workbook(logs=MATRIX).read_bytes()[:2000])


def test_a_far_off_cell_is_refused_before_its_rectangle_is_laid_out(refusal, workbook):
    path = workbook(logs=MATRIX, edit=lambda book: book["logs"].cell(1_000_000, 120, "oops"))
    assert "spans 1,000,000 × 120 cells" in refusal(path)
