"""The results that earlier runs left in the output folder: never lost, and never taken for new."""

import json
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from genevote.errors import GenevoteError
from genevote.options import FILE_OPTIONS
from genevote.pipeline.config import REPORT_NAME, Analysis
from genevote.storage.files import atomic_path, safe_name
from genevote.storage.ownership import remove_our_report, remove_our_set_table
from genevote.version import __version__

_MARK_NAME = "OUT_OF_DATE.txt"
_MARK = """\
These results come from other input files than the latest run in this output folder, or from another
version of genevote. summary.json names both. Run this contrast and scheme again to renew them.
"""


def read_summary(folder: Path) -> dict[str, Any] | None:
    """A result's summary.json, unless it is missing, damaged or not ours."""
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        is_ours = "genevote" in summary["versions"] and {"contrast", "inputs"} <= summary.keys()
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return summary if is_ours else None


def refuse_other_comparison(out: Path, analysis: Analysis) -> None:
    """The default name leaves out the column, so two comparisons can come by the same folder."""
    if analysis.is_named:
        return
    asked = {"column": analysis.column, "control": analysis.control, "case": analysis.case}
    for summary in filter(None, map(read_summary, (out / analysis.name).glob("*/"))):
        held = summary["contrast"]
        if any(_differs(label, held[key]) for key, label in asked.items()):
            raise GenevoteError(
                f"{(out / analysis.name).absolute()} holds another comparison: {held['case']!r} "
                f"against {held['control']!r} in column {held['column']!r}. Give this one a name, "
                f"as with --name {safe_name(f'{analysis.column}_{analysis.name}')}, or delete "
                "that folder."
            )


def mark_outdated(out: Path, inputs: Mapping[str, Mapping[str, str]]) -> None:
    """Mark the results of other data or versions, which may be all that is left of those."""
    for folder in out.glob("*/*/"):
        # A result without inputs was made in Python, and is no run's to judge.
        if not (summary := read_summary(folder)) or not summary["inputs"]:
            continue
        mark = folder / _MARK_NAME
        same_version = summary["versions"]["genevote"] == __version__
        if same_version and _data(summary["inputs"]) == _data(inputs):
            mark.unlink(missing_ok=True)
        elif not mark.exists():
            remove_our_report(out / REPORT_NAME)
            with atomic_path(mark) as partial:
                partial.write_text(_MARK, encoding="ascii")


def clear_for_recount(out: Path, folder: Path, derived: Iterable[str]) -> None:
    """Remove what was made from the old votes, so that it never stands beside the new tables."""
    remove_our_report(out / REPORT_NAME)
    remove_our_set_table(folder / "gene_sets.tsv")
    for path in (*map(Path, derived), folder / _MARK_NAME):
        path.unlink(missing_ok=True)


def _data(inputs: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    return {role: file["sha256"] for role, file in inputs.items() if role not in FILE_OPTIONS}


def _differs(label: object, held: str) -> bool:
    """A label that is not text has no spelling to compare."""
    return isinstance(label, str) and _plain(label) != _plain(held)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())
