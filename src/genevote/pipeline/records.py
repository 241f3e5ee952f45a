"""Which settings made each file, kept in the output folder.

Snakemake's own records are in its working directory. Where they were deleted, or missed a run from
another directory, it would take old results for current ones.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from genevote.pipeline.folder import WORK_NAME
from genevote.storage.files import atomic_path

FORMAT_VERSION = 1


def was_made_with(out: Path, output: str, settings: Sequence[str]) -> bool:
    try:
        return _record(out, output).read_bytes() == _content(out, output, settings)
    except OSError:
        return False


@contextmanager
def recording(out: Path, output: str, settings: Sequence[str]) -> Iterator[None]:
    """Around the step that makes the output, so that a killed one leaves no record."""
    _record(out, output).unlink(missing_ok=True)
    yield
    with atomic_path(_record(out, output)) as partial:
        partial.write_bytes(_content(out, output, settings))


def _record(out: Path, output: str) -> Path:
    """Names that differ in case alone share one, since on a Mac they share the output."""
    name = sha256(os.fsencode(os.path.relpath(output, out).casefold())).hexdigest()[:16]
    return out / WORK_NAME / "records" / f"{name}.json"


def _content(out: Path, output: str, settings: Sequence[str]) -> bytes:
    about = {"output": os.path.relpath(output, out), "settings": list(settings)}
    return json.dumps({"format_version": FORMAT_VERSION, **about}, indent=2).encode()
