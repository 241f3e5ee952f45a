"""What every format's reader is asked, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from genevote.errors import GenevoteError, quoted, suggestion


@dataclass
class Remarks:
    """What was decided on the user's behalf. A warning is a note that may change the answer."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    """A sample sheet as text. A `positional` one, from a CLS file, names no samples."""

    name: str
    header: list[str]
    columns: list[list[str]]
    separator: str = ""
    factors: Sequence[str] = ()
    positional: bool = False

    def transposed(self) -> Self:
        rows = [self.header, *map(list, zip(*self.columns, strict=True))]
        return replace(self, header=[row[0] for row in rows], columns=[row[1:] for row in rows])


@dataclass(frozen=True)
class Request:
    """The user's choices. The sheet helps a table's reader to tell samples from annotation."""

    assay: str | None = None
    object_name: str | None = None
    sheet: Sheet | None = None
    remarks: Remarks = field(default_factory=Remarks)


@dataclass
class Expression:
    """Values, genes × samples, dense or sparse. The two tables are indexed by the file's names."""

    values: Any
    genes: pd.DataFrame
    samples: pd.DataFrame
    format: str
    assay: str | None = None
    assays: Sequence[str] = ()
    object_name: str | None = None
    objects: Sequence[str] = ()

    def transposed(self) -> Self:
        return replace(self, values=self.values.T, genes=self.samples, samples=self.genes)

    def with_samples(self, positions: list[int]) -> Self:
        return replace(self, values=self.values[:, positions], samples=self.samples.iloc[positions])


def choose_assay(assays: Sequence[str], default: str, source: str, request: Request) -> str:
    """The assay that the user named, or else the format's usual one."""
    if request.assay is None:
        if len(assays) > 1:
            others = quoted(name for name in assays if name != default)
            request.remarks.notes.append(
                f"Read assay {default!r} of {source}, which also has {others}. Choose with --assay."
            )
        return default
    if request.assay not in assays:
        raise GenevoteError(
            f"{source} has no assay {request.assay!r}. {suggestion(request.assay, assays)}"
        )
    return request.assay


def choose_object(objects: Sequence[str], kind: str, source: str, request: Request) -> str:
    """The object that the user named, or else the only one."""
    if request.object_name is None:
        if len(objects) > 1:
            raise GenevoteError(
                f"{source} holds several {kind}s: {quoted(objects, 20)}. Choose one with --object."
            )
        return objects[0]
    if request.object_name not in objects:
        advice = suggestion(request.object_name, objects)
        raise GenevoteError(f"{source} has no {kind} {request.object_name!r} to read. {advice}")
    return request.object_name
