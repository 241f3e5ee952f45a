"""Find the genes that differ between two groups, and write a report."""

import json
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from genevote.cli.data import add_data_flags, given_contrast, given_data, with_declarable_files
from genevote.cli.findings import findings
from genevote.cli.flags import add_option_flags, add_workflow_flags, flag, given_options
from genevote.pipeline.step import importing


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = (
        "genevote run MATRIX [--samples SHEET] --column NAME --control LABEL --case LABEL "
        "--out DIR [options] [-- snakemake options]"
    )
    parser.add_argument("matrix", metavar="MATRIX", help="the expression values")
    add_data_flags(parser)
    add_workflow_flags(parser)
    add_option_flags(parser)


def run(arguments: Namespace) -> None:
    with importing():
        from genevote.pipeline.config import parse_config
        from genevote.pipeline.driver import run_workflow

    out: Path = arguments.out
    given, contrast = given_data(arguments) | given_options(arguments), given_contrast(arguments)
    command = _command(given | contrast | {"out": out})
    config = with_declarable_files(given, out) | {"contrasts": [contrast], "command": command}
    analyses = parse_config(config).analyses

    if run_workflow(config, "all", out, arguments.cores, arguments.snakemake):
        for name, scheme in analyses:
            summary = json.loads((out / name / scheme / "summary.json").read_bytes())
            print(findings(summary, out / name / scheme), end="\n\n")
        print(f"Report: {out / 'report.html'}")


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
