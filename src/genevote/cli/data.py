"""The flags that name the data and the contrast, and their place in the workflow's config."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from genevote.cli.flags import flag
from genevote.errors import GenevoteError
from genevote.options import LOOKUPS, SCRIPT_SUFFIXES

_DATA = {
    "samples": ("SHEET", "the sample sheet, unless the matrix holds one"),
    "case_matrix": ("FILE", "the case group's matrix, where MATRIX holds the control group"),
    "assay": ("NAME", "the assay or layer, in a file that holds several"),
    "object": ("NAME", "the object, in a file that holds several"),
}
_CONTRAST = {
    "column": ("NAME", "the sample column that holds the groups"),
    "control": ("LABEL", "the label of the control group"),
    "case": ("LABEL", "the label of the case group; run takes several, for one contrast each"),
    "name": ("NAME", "the contrast's folder (default: <case>_vs_<control>)"),
}
_GROUPS_OF_TWO_MATRICES = {"column": "group", "control": "control", "case": ["case"]}


def add_data_flags(parser: ArgumentParser) -> None:
    for name, (metavar, text) in (_DATA | _CONTRAST).items():
        action = "append" if name == "case" else "store"
        parser.add_argument(flag(name), action=action, metavar=metavar, help=text)


def given_data(arguments: Namespace) -> dict[str, Any]:
    return _given(arguments, ["matrix", *_DATA])


def refuse_data_flags(arguments: Namespace) -> None:
    if given := _given(arguments, [*_DATA, *_CONTRAST]):
        raise GenevoteError(f"{flag(next(iter(given)))} needs a MATRIX. Give one, or leave it out.")


def refuse_contrast_flags(arguments: Namespace) -> None:
    if given := _given(arguments, list(_CONTRAST)):
        raise GenevoteError(
            f"{flag(next(iter(given)))} cannot go with --config. Put each contrast in the file."
        )


def given_groups(arguments: Namespace) -> dict[str, Any]:
    """The keys of a contrast, with a list of labels for `case`."""
    contrast = _given(arguments, list(_CONTRAST))
    if arguments.case_matrix:
        contrast = _GROUPS_OF_TWO_MATRICES | contrast
    if missing := [flag(name) for name in _GROUPS_OF_TWO_MATRICES if name not in contrast]:
        raise GenevoteError(
            f"Say which groups to compare, with {' and '.join(missing)}. To see the columns and "
            f"their labels: genevote inspect {shlex.quote(arguments.samples or arguments.matrix)}"
        )
    return contrast


def contrasts_of(groups: dict[str, Any]) -> list[dict[str, Any]]:
    cases = dict.fromkeys(groups["case"])
    if len(cases) > 1 and "name" in groups:
        raise GenevoteError("--name names one contrast. Give one --case with it, or use --config.")
    return [groups | {"case": case} for case in cases]


def with_declarable_files(section: dict[str, Any], out: Path) -> dict[str, Any]:
    """A config or a part of one, with each path as a workflow that runs in `out` needs it."""
    from genevote.pipeline.config import FILE_KEYS
    from genevote.pipeline.inputs import declarable

    keys = [key for key in FILE_KEYS if section.get(key)]
    keys += [key for key in LOOKUPS if section.get(key) and isinstance(section[key], str)]
    if str(section.get("statistic")).lower().endswith(SCRIPT_SUFFIXES):
        keys.append("statistic")
    section = section | {key: declarable(Path(section[key]), out) for key in keys}
    if "contrasts" in section:
        section["contrasts"] = [with_declarable_files(each, out) for each in section["contrasts"]]
    if section.get("study"):
        section["study"] = with_declarable_files(section["study"], out)
    return section


def _given(arguments: Namespace, names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
