"""From the words of a command to the config that the workflow gets."""

from pathlib import Path

import pytest
import yaml

from genevote.cli import main
from genevote.pipeline import driver

RUN = "run --column dose m.tsv --control none --case low --out out"


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The config, the target and the folder of each workflow that would have run."""
    monkeypatch.chdir(tmp_path)
    for name in ("m.tsv", "test.py"):
        Path(name).touch()
    calls = []
    monkeypatch.setattr(driver, "run_workflow", lambda *given: calls.append(given[:3]))
    return calls


@pytest.mark.parametrize(
    "words",
    [
        f"{RUN} --column diet",
        f"{RUN} --control high",
        f"{RUN} --fdr 0.1 --fdr=0.2",
        f"{RUN} --trend --no-trend",
        "inspect m.tsv --samples a --samples b",
        "combine a b --out c --out d",
    ],
)
def test_a_flag_of_one_value_cannot_be_repeated(words, started, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    assert "is given twice" in capsys.readouterr().err


def test_each_case_is_a_contrast(started):
    assert main(f"{RUN} --case high".split()) == 0
    ((config, _, _),) = started
    groups = {"column": "dose", "control": "none"}
    assert config["contrasts"] == [groups | {"case": "low"}, groups | {"case": "high"}]
    assert "--case low --case high" in config["command"]


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        (f"{RUN} --case high --name x", "--name names one contrast"),
        (f"{RUN} --case high".replace("run", "study"), "A study takes one contrast"),
        ("run --config mine.yaml --case high", "--case cannot go with --config"),
        ("run --config absent.yaml", "Cannot read absent.yaml"),
        ("run --config m.tsv", "Cannot read m.tsv"),
    ],
)
def test_what_cannot_be_honoured_is_refused(words, phrase, started, capsys):
    assert main(words.split()) == 1
    assert phrase in capsys.readouterr().err


def test_a_config_file_keeps_its_spelling_and_takes_flags_and_paths_from_here(started):
    Path("elsewhere").mkdir()
    Path("elsewhere/mine.yaml").write_text(
        "matrix: m.tsv\nout: there\nfdr: 0.2\n"
        "contrasts: [{column: dose, control: no, case: 010, statistic: test.py}]\n"
    )
    assert main(["run", "--config", "elsewhere/mine.yaml", "--fdr", "0.05"]) == 0
    ((config, target, out),) = started
    assert (target, out, config["fdr"]) == ("all", Path("there"), "0.05")
    assert config["matrix"] == str(Path.cwd() / "m.tsv")
    contrast = {"column": "dose", "control": "no", "case": "010", "statistic": "test.py"}
    assert config["contrasts"] == [contrast | {"statistic": str(Path.cwd() / "test.py")}]
    quoted = {"matrix": "m.tsv", "out": "there", "fdr": "0.05", "contrasts": [contrast]}
    assert yaml.safe_load(config["command_config"]) == quoted


def test_a_config_file_without_contrasts_runs_its_study(started):
    Path("mine.yaml").write_text("study: {runs: 2}\n")
    assert main(["run", "--config", "mine.yaml"]) == 0
    assert [call[1:] for call in started] == [("study", Path("results"))]
