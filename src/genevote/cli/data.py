"""The flags that name the data and the contrast, and their place in the workflow's config."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from genevote.cli.flags import flag
from genevote.errors import GenevoteError

_DATA = {
    "samples": ("SHEET", "the sample sheet, unless the matrix holds one"),
    "case_matrix": ("FILE", "the case group's matrix, where MATRIX holds the control group"),
    "assay": ("NAME", "the assay or layer, in a file that holds several"),
    "object": ("NAME", "the object, in a file that holds several"),
}
_CONTRAST = {
    "column": ("NAME", "the sample column that holds the groups"),
    "control": ("LABEL", "the label of the control group"),
    "case": ("LABEL", "the label of the case group"),
    "name": ("NAME", "the contrast's folder (default: <case>_vs_<control>)"),
}
_GROUPS_OF_TWO_MATRICES = {"column": "group", "control": "control", "case": "case"}


def add_data_flags(parser: ArgumentParser) -> None:
    for name, (metavar, text) in (_DATA | _CONTRAST).items():
        parser.add_argument(flag(name), metavar=metavar, help=text)


def given_data(arguments: Namespace) -> dict[str, Any]:
    return _given(arguments, ["matrix", *_DATA])


def refuse_data_flags(arguments: Namespace) -> None:
    if given := _given(arguments, [*_DATA, *_CONTRAST]):
        raise GenevoteError(f"{flag(next(iter(given)))} needs a MATRIX. Give one, or leave it out.")


def given_contrast(arguments: Namespace) -> dict[str, Any]:
    contrast = _given(arguments, list(_CONTRAST))
    if arguments.case_matrix:
        contrast = _GROUPS_OF_TWO_MATRICES | contrast
    if missing := [flag(name) for name in _GROUPS_OF_TWO_MATRICES if name not in contrast]:
        raise GenevoteError(
            f"Say which groups to compare, with {' and '.join(missing)}. To see the columns and "
            f"their labels: genevote inspect {shlex.quote(arguments.samples or arguments.matrix)}"
        )
    return contrast


def with_declarable_files(config: dict[str, Any], out: Path) -> dict[str, Any]:
    """The config, with each path as a workflow that runs in `out` needs it."""
    from genevote.pipeline.config import FILE_KEYS, parse_schemes
    from genevote.pipeline.folder import declarable

    keys = [key for key in FILE_KEYS if key in config]
    if parse_schemes(config)[0].has_own_test:
        keys.append("statistic")
    return config | {key: declarable(Path(config[key]), out) for key in keys}


def _given(arguments: Namespace, names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
