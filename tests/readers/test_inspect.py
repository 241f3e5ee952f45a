import io
import shlex

import pytest
from anndata import AnnData
from scipy import sparse

from genevote.cli import main


@pytest.fixture
def inspect(capsys):
    def run(*words):
        assert main(["inspect", *map(str, words)]) == 0
        return capsys.readouterr().out

    return run


def test_size_scale_assays_and_levels_are_shown(inspect, study, tmp_path):
    obs = study.sheet.set_index("sample").assign(age=[*range(11), None], sex=["f", "m"] * 6)
    values = sparse.csr_matrix(study.values.T)
    AnnData(values, obs=obs, layers={"copy": values}).write_h5ad(tmp_path / "a.h5ad")
    shown = inspect(tmp_path / "a.h5ad")
    assert "a.h5ad: AnnData, 60 genes × 12 samples, sparse" in shown
    assert "Assays: 'X' (read), 'copy'" in shown
    assert "Scale: log" in shown
    assert "'normal' (6), 'tumour' (6)" in shown
    assert "numbers from 0 to 10, missing (1)" in shown
    assert "--column group --control normal --case tumour" in shown


def test_the_command_survives_a_shell_whatever_the_labels(inspect, save, study):
    matrix = save("my matrix.csv", study.values.to_csv())
    labels = ["-$(x) 'y'"] * 7 + ["healthy; ok"] * 5
    sheet = save("sheet.csv", study.sheet.assign(group=labels).to_csv(index=False))
    assert shlex.split(inspect(matrix, "--samples", sheet).splitlines()[-1]) == [
        *("genevote", "run", str(matrix), "--samples", str(sheet), "--column", "group"),
        *("--control", "healthy; ok", "--case=-$(x) 'y'", "--out", "results"),
    ]


def test_a_matrix_alone_asks_for_a_sheet_and_a_sheet_alone_for_a_matrix(inspect, save, study):
    assert "--samples SHEET" in inspect(save("matrix.csv", study.values.to_csv()))
    shown = inspect(save("sheet.csv", study.sheet.assign(age=range(12)).to_csv(index=False)))
    assert "sample sheet, 12 rows" in shown
    assert "run MATRIX --samples" in shown


@pytest.mark.parametrize("patients", [6, 12])
def test_pairs_are_pointed_out(inspect, save, study, patients):
    sheet = study.sheet.assign(patient=[f"p{i % patients}" for i in range(12)])
    files = save("m.csv", study.values.to_csv()), save("s.csv", sheet.to_csv(index=False))
    assert ("--pair patient" in inspect(files[0], "--samples", files[1])) == (patients == 6)


def test_a_terminal_without_unicode(monkeypatch, save, study):
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["inspect", str(save("m.csv", study.values.to_csv()))]) == 0
    out.seek(0)
    assert "60 genes" in out.read()


def test_bad_input_ends_in_one_line_and_a_failure(capsys, save):
    assert main(["inspect", str(save("m.csv", "gene,a,b\ng1,1,2\ng2,3,low\n"))]) == 1
    out, error = capsys.readouterr()
    assert not out
    assert error.startswith("genevote: Line 3 of m.csv has 'low' in column 'b'")
    assert error.count("\n") == 1
