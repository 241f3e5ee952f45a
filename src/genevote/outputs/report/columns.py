"""A table's columns as JSON holds them, and JSON as the page holds it."""

import gzip
import json
from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

_LONGEST_TEXT = 120
_SIGNIFICANT_DIGITS = 4


def packed(content: object) -> str:
    """Gzipped JSON, in base64."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def plain_values(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype.kind == "f":
        return plain_numbers(column)
    return column.astype(object).where(column.notna(), None).tolist()


def plain_numbers(column: "pd.Series[Any]") -> list[float | None]:
    numbers = column.to_numpy(float, na_value=np.nan)
    return [
        float(f"{number:.{_SIGNIFICANT_DIGITS}g}") if is_finite else None
        for number, is_finite in zip(numbers.tolist(), np.isfinite(numbers).tolist(), strict=True)
    ]


def plain_texts(column: "pd.Series[Any]") -> list[str]:
    texts = (
        "" if missing else f"{value:.12g}" if isinstance(value, float) else str(value)
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    )
    return [text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…" for text in texts]
