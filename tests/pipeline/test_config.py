import re

import pytest
import yaml

from genevote import GenevoteError
from genevote.options import Options
from genevote.pipeline.config import parse_config
from genevote.pipeline.schema import config_schema

CONTRAST = {"column": "group", "control": "a", "case": "b"}
LEAST = {"matrix": "m.tsv", "contrasts": [CONTRAST]}


def test_a_contrast_overrides_the_options_for_itself_alone():
    other = CONTRAST | {"name": "plain", "covariate": [], "scheme": "subagging", "fdr": 0.05}
    given = {"scheme": ["bagging", "max_contrast"], "covariate": "age", "seed": 3}
    analyses = parse_config(LEAST | given | {"contrasts": [CONTRAST, other]}).analyses
    assert {key: analysis.options for key, analysis in analyses.items()} == {
        ("b_vs_a", "bagging"): Options(scheme="bagging", covariate=("age",), seed=3),
        ("b_vs_a", "max_contrast"): Options(covariate=("age",), seed=3),
        ("plain", "subagging"): Options(scheme="subagging", fdr=0.05, seed=3),
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"pseudosample": 5},
            "no key 'pseudosample' in the top level. Did you mean 'pseudosamples'",
        ),
        (
            {"contrasts": [{"colum": "x", "control": "a", "case": "b"}]},
            "no key 'colum' in entry 1 of contrasts. Did you mean 'column'",
        ),
        ({"contrasts": [{"column": "x", "case": "b"}]}, "'control' is missing from entry 1"),
        ({"contrasts": CONTRAST}, "Give a list"),
        ({"contrasts": []}, "contrasts is empty"),
        ({"matrix": 5}, "matrix cannot be 5"),
        ({"scheme": []}, "scheme is empty"),
        ({"scheme": ["bagging", "baging"]}, "Did you mean 'bagging'"),
        ({"contrasts": [CONTRAST | {"fdr": 5}]}, "fdr cannot be 5"),
        ({"contrasts": [CONTRAST, CONTRAST | {"name": "B/vs/A"}]}, "B_vs_A is taken"),
        ({"contrasts": [CONTRAST | {"name": "report.html"}]}, "is taken"),
        ({"out": "run{1}"}, "wildcard"),
    ],
)
def test_a_bad_config_is_refused_by_file_and_key(change, message):
    with pytest.raises(GenevoteError, match=f"^mine.yaml: .*{re.escape(message)}"):
        parse_config(LEAST | change, ["mine.yaml"])


def test_labels_are_read_as_they_are_spelt(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(
        "matrix: m.tsv\n"
        "contrasts:\n"
        "  - {column: treated, control: no, case: yes, trend: yes}\n"
        "  - {column: 1.10, control: 010, case: 8}\n"
    )
    first, second = parse_config(yaml.safe_load(path.read_text()), [path]).analyses.values()
    assert (first.name, first.options.trend) == ("yes_vs_no", True)
    assert (second.column, second.control, second.case) == ("1.10", "010", "8")


def test_the_schema_file_is_in_step_with_the_options(root):
    written = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text())
    assert written == config_schema(), "Write it anew, as its first line says."


def test_the_config_readme_explains_every_key(root):
    keys = config_schema()["properties"]
    rows = re.findall(r"^\| `(\w+)`", (root / "config/README.md").read_text(), re.MULTILINE)
    assert set(rows) == {*keys, *keys["contrasts"]["items"]["properties"]}


def test_the_shipped_configs_hold_what_they_say(root):
    def options(name):
        config = parse_config(yaml.safe_load((root / "config" / name).read_text()))
        assert all((root / path).is_file() for path in config.files.values())
        return [analysis.options for analysis in config.analyses.values()]

    assert options("config.yaml") == [Options(adaptive=True)]
    assert {(each.statistic, each.rule) for each in options("paper.yaml")} == {
        ("pooled", "double_vote")
    }
