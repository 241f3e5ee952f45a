"""Measure genevote beside the R loops that it replaces, and print the figures as Markdown.

Run it on a quiet machine, with the Python that has genevote: python scripts/benchmark
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import large
import speed
from measure import Bench, machine

SPEED = {
    "voom": speed.against_voom,
    "products": speed.against_products,
    "analyze": speed.in_memory,
    "run": speed.cold_run,
    "lists": speed.further_list,
    "idle": speed.idle_run,
}
SIZE = {"array": large.expression_array, "methylation": large.methylation_array}


def arguments():
    parser = argparse.ArgumentParser(prog="python scripts/benchmark", description=__doc__)
    parts = [*SPEED, *SIZE]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts, help="default: all")
    parser.add_argument(
        "--prostate",
        type=Path,
        metavar="DIR",
        help="holds expression.tsv.gz and samples.tsv, whose column group is healthy or cancer "
        "(default: simulated values of the same shape)",
    )
    parser.add_argument(
        "--breast",
        type=Path,
        metavar="DIR",
        help="holds counts.csv.gz and samples.csv, whose column Condition is Basal or LumA "
        "(default: simulated counts of the same shape)",
    )
    parser.add_argument("--cores", type=int, default=2, help="default: 2")
    parser.add_argument("--repeats", type=int, default=3, help="of each short timing (default: 3)")
    parser.add_argument(
        "--shrink", type=int, default=1, metavar="N", help="divide the large gene counts by N"
    )
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="a place with 6 GB free")
    return parser.parse_args()


def main():
    given = arguments()
    print(machine(given.cores), end="\n\n", flush=True)
    with TemporaryDirectory(prefix="genevote-benchmark-", dir=given.scratch) as scratch:
        bench = Bench(Path(scratch).resolve(), given.cores, given.repeats)
        if chosen := [part for name, part in SPEED.items() if name in given.parts]:
            print(speed.report(bench, given.prostate, given.breast, chosen), end="\n\n", flush=True)
        for name, part in SIZE.items():
            if name in given.parts:
                print(part(bench, given.shrink), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
