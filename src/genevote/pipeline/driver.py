"""Run the packaged workflow in this process, with one progress bar in place of its job logs."""

import json
import logging
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr
from io import StringIO
from pathlib import Path
from typing import Any

from snakemake.cli import args_to_api, parse_args
from tqdm import tqdm

import genevote
from genevote.errors import GenevoteError
from genevote.pipeline import step
from genevote.pipeline.folder import WORK_NAME, claim, release
from genevote.storage.files import atomic_path


def workflow_root() -> Path:
    """The folder of the Snakefile: inside the package in a wheel, and above it in a checkout."""
    package = Path(genevote.__file__).parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def run_workflow(
    config: Mapping[str, Any], target: str, folder: Path, cores: int, extra: Sequence[str] = ()
) -> bool:
    """Make a target, with `folder` as the working directory and the output folder.

    `extra` are options for Snakemake. Returns False if they made it do something else, such as a
    dry run. Paths in the config must come from `inputs.declarable`.
    """
    folder = folder.absolute()
    config_file = folder / WORK_NAME / f"{target}.config.json"
    parser, arguments = _snakemake_arguments(target, folder, config_file, cores, extra)
    claim(folder)
    try:
        with atomic_path(config_file) as partial:
            partial.write_text(json.dumps({**config, "out": "."}, indent=2), encoding="utf-8")
        with _watched(folder) as watcher:
            succeeded = args_to_api(arguments, parser)
    finally:
        release(folder)
    if not succeeded:
        raise watcher.failure()
    partly = arguments.dryrun or arguments.touch or arguments.until or arguments.omit_from
    return watcher.started and not partly


def _snakemake_arguments(
    target: str, folder: Path, config_file: Path, cores: int, extra: Sequence[str]
) -> tuple[ArgumentParser, Namespace]:
    root = workflow_root()
    words = [target, "--snakefile", root / "Snakefile", "--directory", folder]
    words += ["--workflow-profile", root / "profiles" / "default", "--configfile", config_file]
    words += ["--cores", str(cores), *extra]
    with _without_usage_text():
        parser, arguments = parse_args([str(word) for word in words])
    replaced = arguments.configfile != [config_file] or Path(arguments.directory) != folder
    if replaced or arguments.default_storage_provider:
        raise GenevoteError(
            "This command sets the config and writes to a local folder. For --configfile, "
            "--directory or --default-storage-provider, run snakemake itself."
        )
    if arguments.executor in (None, "local"):
        # The limiter's timers would keep the process alive for a second after the last job.
        arguments.max_jobs_per_timespan = None
    return parser, arguments


@contextmanager
def _without_usage_text() -> Iterator[None]:
    said = StringIO()
    try:
        with redirect_stderr(said):
            yield
    except SystemExit:
        _, is_error, cause = said.getvalue().rpartition("error: ")
        if is_error:
            raise GenevoteError(f"Snakemake refuses its options: {cause.strip()}") from None
        raise


class _Watcher(logging.Filter):
    """Follows Snakemake's log: moves the bar, and keeps what explains a failure."""

    def __init__(self, folder: Path, bar: "tqdm[Any]") -> None:
        super().__init__()
        self.started = False
        self._folder, self._bar = folder, bar
        self._interrupted = False
        self._errors: list[str] = []
        self._job_logs: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        about = vars(record)
        match about.get("event"):
            case "workflow_started":
                self.started = True
            case "progress":
                self._bar.total = about["total"]
                self._bar.update(about["done"] - self._bar.n)
            case "job_error" | "group_error":
                self._job_logs += [*about.get("log", ()), *(about.get("aux_logs") or ())]
            case _ if record.levelno >= logging.ERROR:
                self._errors.append(record.getMessage().strip())
        self._interrupted |= "on user request" in str(record.msg)
        return True

    def failure(self) -> BaseException:
        if self._interrupted:
            return KeyboardInterrupt()
        if step.problems:
            return GenevoteError(step.problems[0])
        if any("No space left on device" in text or "quota" in text for text in self._errors):
            return GenevoteError(
                f"The disk that holds {self._folder} is full. Free some space, then run again."
            )
        logs = [self._folder / log for log in self._job_logs]
        logs = [log for log in logs if log.is_file() and log.stat().st_size]
        if own := [log for log in logs if WORK_NAME in log.parts]:
            return GenevoteError(own[0].read_text(encoding="utf-8").strip())
        if logs:
            return GenevoteError(f"A job failed on the cluster. Its log is {logs[-1]}.")
        cause = self._errors[0] if self._errors else "The workflow was stopped."
        return GenevoteError(f"{cause}\nSnakemake's log is in {self._folder / '.snakemake/log'}.")


@contextmanager
def _watched(folder: Path) -> Iterator[_Watcher]:
    step.problems.clear()
    layout = "{percentage:3.0f}% |{bar}| {n} of {total} jobs, {elapsed}"
    with (
        tqdm(total=1, bar_format=layout, leave=False, delay=0.5, disable=None) as bar,
        Path(os.devnull).open("w") as nowhere,
        redirect_stderr(nowhere),
    ):
        watcher = _Watcher(folder, bar)
        step.SNAKEMAKE_LOGGER.addFilter(watcher)
        try:
            yield watcher
        finally:
            step.SNAKEMAKE_LOGGER.removeFilter(watcher)
