"""The steps that plan the lists and make each one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from genevote.cache.contrast import (
    Names,
    load_design,
    load_experiment,
    load_names,
    load_origin,
    load_tables,
)
from genevote.cache.lists import read_list, write_list
from genevote.cache.store import UnusableFileError
from genevote.core.lists import GeneList, ListMaker
from genevote.core.plan import Plan, make_plan
from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.own_test import own_test_of
from genevote.pipeline import second_process, settings
from genevote.pipeline.config import Analysis
from genevote.pipeline.earlier import mark_outdated
from genevote.pipeline.inputs import as_given
from genevote.pipeline.plan_file import write_plan
from genevote.pipeline.step import shared


@dataclass(frozen=True)
class _Bench:
    """What the jobs of one analysis share, when they run in one process."""

    plan: Plan
    maker: ListMaker
    names: Names
    fingerprint: str


def plan(
    analysis: Analysis, contrast_file: str, lookups: Sequence[str], plan_file: str, out: Path | None
) -> None:
    """`out` is the output folder, unless that is in remote storage."""
    try:
        if lookups:  # so that a wrong file is refused before any list is made
            from genevote.results.lookup import Lookup

            Lookup.of(load_tables(contrast_file)["genes"], with_lookups(analysis, lookups))
        size = make_plan(load_design(contrast_file), analysis.options).size
    except GenevoteError as error:
        raise GenevoteError(f"{analysis.name}: {error}") from None
    second_process.wake(contrast_file)
    origin, options = load_origin(contrast_file), analysis.options
    if out is not None:
        mark_outdated(out, origin.inputs)
        folder = out / analysis.name / options.scheme / "lists"
        _discard_unusable(folder, size, list_fingerprint(options, contrast_file))
    write_plan(size, [*origin.history, settings.of_result(options)], Path(plan_file))


def make_list(options: Options, k: int, contrast_file: str, script: str, list_file: str) -> None:
    """`script` is the local copy of the user's test, and empty if there is none."""
    options = with_script(options, script)
    stat = Path(contrast_file).stat()
    key = (contrast_file, stat.st_ino, stat.st_mtime_ns, options)
    bench = shared(key, stat.st_size, lambda: _bench(options, contrast_file))
    gene_list = bench.maker.make(k, bench.plan.weights(k))
    write_list(gene_list, bench.fingerprint, bench.names, Path(list_file))


def usable_lists(options: Options, contrast_file: str, paths: Sequence[str]) -> Iterator[GeneList]:
    """Lists 0 to B, one at a time. One that is damaged or from other data is computed again."""
    fingerprint = list_fingerprint(options, contrast_file)
    for k, path in enumerate(paths):
        try:
            yield read_list(path, (k, fingerprint))
        except UnusableFileError:
            make_list(options, k, contrast_file, "", path)
            yield read_list(path, (k, fingerprint))


def with_script(options: Options, script: str) -> Options:
    return replace(options, statistic=str(as_given(script))) if script else options


def with_lookups(analysis: Analysis, copies: Sequence[str]) -> Options:
    """The options, with the local copies of `analysis.lookups` in their place."""
    paths: dict[str, Any] = dict(
        zip(analysis.lookups, map(str, map(as_given, copies)), strict=True)
    )
    return replace(analysis.options, **paths)


def list_fingerprint(options: Options, contrast_file: str) -> str:
    """Stands for the data and the settings of a list, and so for all that decides it but k."""
    data = load_origin(contrast_file).fingerprint
    return sha256(f"{data} {settings.of_lists(options)}".encode()).hexdigest()


def _discard_unusable(folder: Path, size: int, fingerprint: str) -> None:
    for k in range(size + 1):
        try:
            read_list(folder / f"{k}.h5", (k, fingerprint))
        except UnusableFileError:
            (folder / f"{k}.h5").unlink(missing_ok=True)


def _bench(options: Options, contrast_file: str) -> _Bench:
    maker = ListMaker(load_experiment(contrast_file), options, own_test_of(options))
    return _Bench(
        fingerprint=list_fingerprint(options, contrast_file),
        plan=make_plan(maker.design, options),
        maker=maker,
        names=load_names(contrast_file),
    )
