"""Show what a file holds, and a run command to start from."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a matrix, or a sample sheet")
    parser.add_argument("--samples", metavar="SHEET", type=Path, help="the matrix's sample sheet")
    parser.add_argument(
        "--case-matrix", metavar="FILE", type=Path, help="the cases, where FILE holds the controls"
    )
    parser.add_argument("--assay", metavar="NAME", help="the assay or layer to read")
    parser.add_argument("--object", metavar="NAME", help="the R object or worksheet to read")


def run(arguments: Namespace) -> None:
    from genevote.cli.overview import overview

    files = arguments.file, arguments.samples, arguments.case_matrix
    print(overview(*files, arguments.assay, arguments.object))
