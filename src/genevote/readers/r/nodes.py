"""A view of one parsed R object: its class, slots, elements and plain values."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType

from genevote.readers.r.parser import decoded

_NUMBERS = (RObjectType.INT, RObjectType.REAL)


class Node:
    """Asking for what is not there gives NULL, as in R, and NULL is false."""

    def __init__(self, parsed: RObject | None = None) -> None:
        # A promise that R has forced carries its value. Its code is never looked at.
        while parsed is not None and parsed.info.type in (RObjectType.REF, RObjectType.PROM):
            is_reference = parsed.info.type is RObjectType.REF
            parsed = parsed.referenced_object if is_reference else parsed.value[0]
        self._parsed = parsed
        self.kind = RObjectType.NILVALUE if parsed is None else parsed.info.type
        self.value: Any = None if parsed is None else parsed.value

    def __bool__(self) -> bool:
        # An S4 slot that holds NULL is stored as a symbol.
        return self.kind not in (RObjectType.NILVALUE, RObjectType.NIL, RObjectType.SYM)

    @cached_property
    def _attributes(self) -> dict[str, "Node"]:
        return dict(Node(self._parsed and self._parsed.attributes).pairs())

    def slot(self, *path: str) -> "Node":
        """An attribute, or an attribute of that, and so on. S4 slots are attributes."""
        node = self
        for name in path:
            node = node._attributes.get(name, Node())
        return node

    @property
    def classes(self) -> list[str]:
        return [name or "" for name in self.slot("class").texts()]

    @property
    def is_numeric(self) -> bool:
        return self.kind in _NUMBERS and not self.slot("levels")

    def pairs(self) -> Iterator[tuple[str, "Node"]]:
        """The entries of a pairlist, which is how R stores attributes and workspaces."""
        node = self
        while node.kind is RObjectType.LIST and node._parsed is not None:
            symbol = Node(node._parsed.tag).value
            yield _text(symbol) or "", Node(node.value[0])
            node = Node(node.value[1])

    def elements(self) -> list["Node"]:
        return [Node(each) for each in self.value] if self.kind is RObjectType.VEC else []

    def items(self) -> list[tuple[str, "Node"]]:
        """The contents of an environment or a list. An unnamed element goes by its number."""
        if self.kind is RObjectType.ENV:
            chains = [Node(self.value.frame), *Node(self.value.hash_table).elements()]
            return sorted((item for chain in chains for item in chain.pairs()), key=lambda i: i[0])
        elements = self.elements()
        names = self.slot("names").texts() or [None] * len(elements)
        named = zip(names, elements, strict=False)
        return [(name or str(i), each) for i, (name, each) in enumerate(named, 1)]

    def item(self, name: str) -> "Node":
        return dict(self.items()).get(name, Node())

    def texts(self) -> list[str | None]:
        return [_text(each) for each in self.value] if self.kind is RObjectType.STR else []

    def floats(self) -> Any:
        """With NaN for NA. R's own NA is a signalling NaN, which makes numpy warn."""
        values = np.ma.filled(self.value.astype(np.float64, copy=False), np.nan)
        np.copyto(values, np.nan, where=np.isnan(values))
        return values

    def integers(self) -> Any:
        return np.asarray(self.value, dtype=np.int64) if self.kind in _NUMBERS else np.zeros(0, int)


def _text(each: RObject | str | None) -> str | None:
    return decoded(each.value, each.info.gp) if isinstance(each, RObject) else each
