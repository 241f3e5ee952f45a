"""The checkpoint's file: how many lists an analysis needs, and the settings that it follows."""

import json
from pathlib import Path
from typing import IO

from genevote.errors import GenevoteError
from genevote.pipeline import settings
from genevote.pipeline.config import Analysis, Config
from genevote.pipeline.folder import WORK_NAME
from genevote.storage.files import atomic_path

FORMAT_VERSION = 1


def write_plan(size: int, history: list[str], path: Path) -> None:
    plan = {"format_version": FORMAT_VERSION, "B": size, "history": history}
    with atomic_path(path) as partial:
        partial.write_text(json.dumps(plan, indent=2), encoding="utf-8")


def plan_size(file: IO[str], config: Config, analysis: Analysis) -> int:
    """B, once it is sure that the files so far follow the present config.

    In remote storage only Snakemake's records tell what is stale, and they can be lost.
    """
    remedy = f"Delete the folder {WORK_NAME} in the output folder, and run again."
    try:
        plan = json.load(file)
        version, size, history = plan["format_version"], int(plan["B"]), plan["history"]
    except (ValueError, KeyError, TypeError):
        raise GenevoteError(f"The plan of {analysis.name} is damaged. {remedy}") from None
    expected = [
        settings.of_dataset(config),
        settings.of_contrast(analysis),
        settings.of_result(analysis.options),
    ]
    if version > FORMAT_VERSION or history != expected:
        raise GenevoteError(
            f"The results of {analysis.name} come from other settings or another version, "
            f"and Snakemake has no record of that run. {remedy}"
        )
    return size
