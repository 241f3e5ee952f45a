"""What the options `annotation` and `gene_sets` say of the genes. No list depends on it.

The readers are imported when a file is given, since they bring h5py with them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.readers.expression import Remarks
from genevote.readers.ids import as_names, unique_ids
from genevote.results.annotation import annotated
from genevote.results.membership import Membership, match_sets


@dataclass(frozen=True)
class Lookup:
    genes: pd.DataFrame
    sets: Membership | None
    remarks: Remarks

    @classmethod
    def of(cls, genes: pd.DataFrame, options: Options) -> Self:
        remarks, sets = Remarks(), None
        if options.annotation is not None:
            genes = annotated(genes, *_annotation(options.annotation, remarks), remarks)
        if options.gene_sets is not None:
            sets = match_sets(genes, *_sets(options.gene_sets, remarks), remarks)
        return cls(genes, sets, remarks)


def _annotation(given: object, remarks: Remarks) -> tuple[pd.DataFrame, str]:
    if isinstance(given, str):
        from genevote.readers.annotation import read_annotation

        return read_annotation(Path(given).expanduser(), remarks), Path(given).name
    if not isinstance(given, pd.DataFrame):
        raise GenevoteError("Give the option annotation as a path or a DataFrame.")
    names = unique_ids(given.columns)
    columns: dict[str, Any] = {name: given.iloc[:, place] for place, name in enumerate(names)}
    if given.index.name or not isinstance(given.index, pd.RangeIndex) or given.shape[1] == 1:
        columns = {unique_ids([*columns, given.index.name or "id"])[-1]: given.index, **columns}
    texts = {name: as_names(column) for name, column in columns.items()}
    return pd.DataFrame(texts, dtype=object), "The annotation"


def _sets(given: Any, remarks: Remarks) -> tuple[dict[str, list[str]], str]:
    if isinstance(given, str):
        from genevote.readers.gmt import read_gmt

        return read_gmt(Path(given).expanduser(), remarks), Path(given).name
    if isinstance(given, Mapping) and all(map(_is_collection, given.values())):
        sets = {str(name): [*filter(None, as_names(genes))] for name, genes in given.items()}
        if any(sets.values()):
            return sets, "the gene sets"
    raise GenevoteError("Give the option gene_sets as a path, or a dict of lists of genes.")


def _is_collection(genes: object) -> bool:
    return isinstance(genes, Iterable) and not isinstance(genes, str)
