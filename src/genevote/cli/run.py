"""Find the genes that differ between two groups, and write a report."""

import json
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from genevote.cli.findings import findings
from genevote.cli.flags import add_option_flags, add_workflow_flags, flag, given_options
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


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = (
        "genevote run MATRIX [--samples SHEET] --column NAME --control LABEL --case LABEL "
        "--out DIR [options] [-- snakemake options]"
    )
    parser.add_argument("matrix", metavar="MATRIX", help="the expression values")
    for name, (metavar, text) in (_DATA | _CONTRAST).items():
        parser.add_argument(flag(name), metavar=metavar, help=text)
    add_workflow_flags(parser)
    add_option_flags(parser)


def run(arguments: Namespace) -> None:
    from genevote.pipeline.config import FILE_KEYS, parse_config, parse_schemes
    from genevote.pipeline.driver import run_workflow
    from genevote.pipeline.folder import declarable

    out: Path = arguments.out
    config = _given(arguments, ["matrix", *_DATA]) | given_options(arguments)
    contrast = _contrast(arguments)
    command = _command(config | contrast | {"out": out})
    file_keys = [key for key in FILE_KEYS if key in config]
    if parse_schemes(config)[0].has_own_test:
        file_keys.append("statistic")
    for key in file_keys:
        config[key] = declarable(Path(config[key]), out)
    config |= {"contrasts": [contrast], "command": command}
    analyses = parse_config(config).analyses

    if run_workflow(config, "all", out, arguments.cores, arguments.snakemake):
        for name, scheme in analyses:
            summary = json.loads((out / name / scheme / "summary.json").read_bytes())
            print(findings(summary, out / name / scheme), end="\n\n")
        print(f"Report: {out / 'report.html'}")


def _given(arguments: Namespace, names: list[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _contrast(arguments: Namespace) -> dict[str, Any]:
    contrast = _given(arguments, list(_CONTRAST))
    if arguments.case_matrix:
        contrast = _GROUPS_OF_TWO_MATRICES | contrast
    if missing := [flag(name) for name in _GROUPS_OF_TWO_MATRICES if name not in contrast]:
        raise GenevoteError(
            f"Say which groups to compare, with {' and '.join(missing)}. To see the columns and "
            f"their labels: genevote inspect {shlex.quote(arguments.samples or arguments.matrix)}"
        )
    return contrast


def _command(given: dict[str, Any]) -> str:
    """The command that repeats the run, without what cannot change its result."""
    words = ["genevote", "run", given.pop("matrix")]
    for name, value in given.items():
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
            continue
        for text in map(str, value if isinstance(value, list) else [value]):
            words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return shlex.join(words)
