"""Combine the gene lists of independent experiments, and estimate the FDR of their union."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from genevote.errors import GenevoteError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "lists",
        nargs="+",
        type=Path,
        metavar="LIST",
        help="a file with one gene id on each line, or a result folder",
    )
    parser.add_argument(
        "--fdr",
        action="append",
        default=[],
        help="the FDR of the lists that bring no estimate: one for all, or one each, as 0.1,0.05",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write the tables; else only a summary"
    )


def run(arguments: Namespace) -> None:
    from genevote.combine import combine, read_sources, write_combined

    fdrs = [_fdr(text) for given in arguments.fdr for text in given.split(",")]
    combined = combine(read_sources(arguments.lists, fdrs))
    if arguments.out:
        write_combined(combined, arguments.out)
    print(_described(combined.summary))
    if arguments.out:
        print(f"The genes, with their votes: {arguments.out / 'combined.tsv'}")
    for warning in combined.summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)


def _fdr(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise GenevoteError(
        f"Option fdr cannot be {text!r}. Give numbers above 0 and below 1, as 0.05."
    )


def _genes(count: int) -> str:
    return "1 gene" if count == 1 else f"{count:,} genes"


def _described(summary: dict[str, Any]) -> str:
    lines = [
        f"List {each['number']}: {_genes(each['size'])} at FDR {each['fdr']:.3g}, {each['path']}"
        for each in summary["lists"]
    ]
    union = summary["union"]
    if not union["size"]:
        return "\n".join([*lines, "The union is empty."])
    return "\n".join(
        [
            *lines,
            f"Union: {_genes(union['size'])} at an estimated FDR of {union['estimated_fdr']:.3g}",
            f"On two or more lists: {summary['on_several_lists']:,}; "
            f"on every list: {summary['on_every_list']:,}",
        ]
    )
