"""What `genevote inspect` prints: the content of a file, and a command to start from."""

import re
import shlex
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy import sparse

from genevote.contrast.scale_guess import Survey, guess_scale
from genevote.errors import GenevoteError, quoted
from genevote.readers import vocabulary
from genevote.readers.expression import Expression, Remarks, Request
from genevote.readers.formats import read_sheet
from genevote.readers.ingest import ingest
from genevote.readers.labels import as_levels, as_numbers
from genevote.readers.tables.table import typed_column

_MOST_LEVELS = 30
_MOST_NUMERIC_LEVELS = 8
_SAMPLES_SURVEYED = 200
_LARGEST_SHEET = 2_000_000  # bytes
_MOST_MEASURES_IN_SHEET = 30
_MOST_ROWS_WITHOUT_LABELS = 2_000
_BLANKS = ("MATRIX", "SHEET", "COLUMN", "LABEL", "SCALE")
_NAMES_GROUPS = re.compile(r"group|condition|class|disease|treat|status|type|label", re.IGNORECASE)
_NAMES_SUBJECTS = re.compile(r"patient|subject|donor|individual|pair", re.IGNORECASE)
_NAMES_CONTROL = re.compile(
    r"control|ctrl|ctl|normal|healthy|wt|wild|neg|untreated|vehicle|mock|dmso|(no|false|0)$",
    re.IGNORECASE,
)


def overview(
    path: Path,
    samples: Path | None,
    case_matrix: Path | None,
    assay: str | None,
    object_name: str | None,
) -> str:
    given = {"samples": samples, "case-matrix": case_matrix, "assay": assay, "object": object_name}
    sheet = None if any(given.values()) else _as_sample_sheet(path)
    try:
        adata, found = ingest(path, samples, case_matrix, Request(assay, object_name))
    except GenevoteError:
        if sheet is None:
            raise
        return _sheet_overview(path, sheet)
    if sheet is not None and len(found.objects) < 2 and not found.format.startswith("GEO"):
        return _sheet_overview(path, sheet)

    scale, reason = _scale(adata)
    flags = {name: value for name, value in given.items() if value is not None}
    if adata.obs.columns.empty:
        flags["samples"] = "SHEET"
    flags |= _contrast(adata.obs) | ({} if scale else {"values": "SCALE"})
    about = adata.uns["genevote"]
    lines = [
        *_contents(adata, found),
        f"Scale: {scale or 'unclear (log, linear or counts?)'}, since {reason}",
        *_columns(adata.obs),
        *(f"Note: {note}" for note in about["notes"]),
        *(f"Warning: {warning}" for warning in about["warnings"]),
    ]
    return "\n".join([*lines, *_pairing(adata.obs, flags), *_command(path, flags)])


def _sheet_overview(path: Path, sheet: pd.DataFrame) -> str:
    command = _command("MATRIX", {"samples": path} | _contrast(sheet))
    return "\n".join(
        [f"{path.name}: sample sheet, {len(sheet):,} rows", *_columns(sheet), *command]
    )


def _as_sample_sheet(path: Path) -> pd.DataFrame | None:
    """The file's columns, if they describe samples rather than measure genes."""
    if not path.is_file() or path.stat().st_size > _LARGEST_SHEET:
        return None
    try:
        sheet = read_sheet(path, Remarks())
    except GenevoteError:
        return None
    if vocabulary.names_genes(sheet.header[0]):
        return None
    columns = [typed_column(cells, sheet.separator) for cells in sheet.columns]
    labels = [name for name, c in zip(sheet.header, columns, strict=True) if c.dtype == object]
    about_samples = any(map(vocabulary.names_samples, sheet.header)) or any(
        map(vocabulary.describes_samples, labels)
    )
    only_measures = len(labels) < 2 and len(sheet.columns[0]) > _MOST_ROWS_WITHOUT_LABELS
    if not about_samples or only_measures or len(columns) - len(labels) > _MOST_MEASURES_IN_SHEET:
        return None
    return pd.DataFrame(dict(zip(sheet.header, columns, strict=True)))


def _contents(adata: AnnData, found: Expression) -> list[str]:
    storage = ", sparse" if sparse.issparse(adata.X) else ""
    lines = [
        f"{adata.uns['genevote']['matrix']}: {found.format}, "
        f"{adata.n_vars:,} genes × {adata.n_obs:,} samples{storage}"
    ]
    for title, names, chosen in (
        ("Objects", found.objects, found.object_name),
        ("Assays", found.assays, found.assay),
    ):
        if names:
            listed = ", ".join(repr(name) + " (read)" * (name == chosen) for name in names)
            lines.append(f"{title}: {listed}")
    lines += [f"Genes: {quoted(adata.var_names, 4)}", f"Samples: {quoted(adata.obs_names, 4)}"]
    if not adata.var.columns.empty:
        lines.append(f"Gene annotation: {quoted(adata.var.columns, 20)}")
    return lines


def _scale(adata: AnnData) -> tuple[str | None, str]:
    values = adata.X
    if sparse.issparse(values):
        values = values[:: -(-adata.n_obs // _SAMPLES_SURVEYED)].toarray()
    guess = guess_scale(Survey.of(values.T))
    return guess.scale, guess.reason


def _columns(samples: pd.DataFrame) -> list[str]:
    if samples.columns.empty:
        return ["Sample columns: none. The groups must come from a sample sheet."]
    width = max(len(repr(name)) for name in samples.columns)
    described = (f"  {name!r:{width}}  {_describe(column)}" for name, column in samples.items())
    return ["Sample columns:", *described]


def _describe(column: "pd.Series[Any]") -> str:
    levels = as_levels(column)
    counts, numbers = levels.value_counts(), as_numbers(column)
    if numbers is not None and len(counts) > _MOST_NUMERIC_LEVELS:
        parts = [f"numbers from {np.nanmin(numbers):g} to {np.nanmax(numbers):g}"]
    elif len(counts) > 3 and counts.max() == 1:
        parts = [f"all different: {quoted((_cut(level, 30) for level in counts.index), 3)}"]
    else:
        shown = counts if len(counts) <= _MOST_LEVELS else counts.head(4)
        parts = [f"{_cut(level, 60)!r} ({n:,})" for level, n in shown.items()]
        if len(shown) < len(counts):
            parts.append(f"{len(counts) - len(shown):,} more levels")
    if levels.hasnans:
        parts.append(f"missing ({levels.isna().sum():,})")
    return ", ".join(parts)


def _cut(level: object, length: int) -> str:
    text = str(level)
    return text if len(text) <= length else f"{text[:length]}..."


def _pairing(samples: pd.DataFrame, flags: dict[str, Any]) -> list[str]:
    """Point out a column of subjects, most of whom have one sample in each group."""
    if flags["column"] not in samples:
        return []
    groups = as_levels(samples[flags["column"]])
    for name in filter(_NAMES_SUBJECTS.search, samples.columns):
        sizes = pd.crosstab(as_levels(samples[name]), groups)
        sizes = sizes.reindex(columns=[flags["control"], flags["case"]], fill_value=0)
        if (sizes == 1).all(axis="columns").sum() > len(sizes) / 2:
            return [f"Note: The samples look paired. If they are, add --pair {shlex.quote(name)}"]
    return []


def _contrast(samples: pd.DataFrame) -> dict[str, Any]:
    """The likeliest column of groups, and its two largest groups."""
    candidates = []
    for name, column in samples.items():
        counts = as_levels(column).value_counts()
        groups = [str(level) for level, count in counts.items() if count > 1]
        if len(groups) > 1:
            controls = list(filter(_NAMES_CONTROL.match, groups))
            control = (controls or groups)[0]
            groups.remove(control)
            is_named = bool(_NAMES_GROUPS.search(str(name)))
            is_text = as_numbers(column) is None
            merit = (is_named, is_text, bool(controls), min(counts[control], counts[groups[0]]))
            candidates.append((merit, {"column": name, "control": control, "case": groups[0]}))
    blank = {"column": "COLUMN", "control": "LABEL", "case": "LABEL"}
    return max(candidates, key=lambda each: each[0])[1] if candidates else blank


def _command(matrix: Path | str, flags: dict[str, Any]) -> list[str]:
    words = ["genevote", "run", f"./{matrix}" if str(matrix).startswith("-") else str(matrix)]
    for name, value in (flags | {"out": "results"}).items():
        text = str(value)
        words += [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]
    blanks = [word for word in words if word in _BLANKS]
    task = f"filled in {', '.join(dict.fromkeys(blanks))}" if blanks else "checked the two groups"
    return ["", f"To start from, once you have {task}:", f"  {shlex.join(words)}"]
