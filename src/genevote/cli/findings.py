"""What a run found, in a few lines for the terminal."""

import re
from collections.abc import Mapping
from pathlib import Path
from shutil import get_terminal_size
from textwrap import fill
from typing import Any

_LISTS = {
    "original": "plain analysis",
    "union": "union, rule (i)",
    "seconded": "seconded, rule (ii)",
    "double_vote": "double_vote, rule (ii*)",
    "calibrated": "calibrated",
}


def findings(summary: Mapping[str, Any], folder: Path) -> str:
    contrast, sizes, called = summary["contrast"], summary["group_sizes"], summary["called"]
    heading = (
        f"{contrast['case']} ({sizes['case']} samples) against {contrast['control']} "
        f"({sizes['control']}): {summary['genes']:,} genes, {summary['options']['scheme']}, "
        f"B = {summary['B']:,}"
    )
    answer = called["explanation"]
    if called["gained"] or called["lost"]:
        changes = f"{called['gained']:,} gained, {called['lost']:,} lost"
        answer += f" Against the plain analysis: {changes}."
    remarks = [f"Note: {note}" for note in summary["notes"]]
    remarks += [f"Warning: {warning}" for warning in summary["warnings"]]
    blocks = [
        [_paragraph(heading, ""), _paragraph(answer)],
        _table(summary["rules"], is_rough=summary["calibration"]["method"] == "original_list"),
        [*map(_paragraph, remarks), f"  Genes: {folder / 'genes.tsv'}"],
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks)


def _table(rules: Mapping[str, Mapping[str, Any]], is_rough: bool) -> list[str]:
    rows = [("list", "genes", "estimated FDR")]
    for name, figures in rules.items():
        fdr = figures["estimated_fdr"]
        hedge = "roughly " if is_rough and name != "calibrated" else ""
        shown = "none" if fdr is None else f"{hedge}{fdr:.2f}"
        rows.append((_LISTS.get(name, name), f"{figures['size']:,}", shown))
    return [f"  {name:<24}{size:>8}{fdr:>16}" for name, size, fdr in rows]


def _paragraph(text: str, indent: str = "  ") -> str:
    # A label from a file must not steer the terminal.
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    width = min(get_terminal_size((100, 0)).columns, 100)
    return fill(
        printable,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
