"""R's serialisation format, version 2 ("R Internals", section 1.8), as streams of bytes.

The rdata package builds an object for every string and copies a matrix twice before it writes,
which a methylation array cannot afford.
"""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from genevote.core.arrays import Floats

# One R object. It is made as it is written, so it can be used only once.
RObject = Iterator[bytes]
Attributes = Mapping[str, RObject]

LARGEST_INTEGER = 2**31 - 1
NA_INTEGER = -(2**31)

_NA_REAL = 0x7FF00000000007A2
_HAS_CLASS, _HAS_ATTRIBUTES, _HAS_TAG = 1 << 8, 1 << 9, 1 << 10
_UTF8, _IS_S4, _ASCII = 1 << 15, 1 << 16, 1 << 18
_R_3_5_0, _R_2_3_0 = 0x030500, 0x020300


class _Type(IntEnum):
    SYMBOL = 1
    PAIR = 2
    CHARACTERS = 9
    LOGICAL = 10
    INTEGER = 13
    REAL = 14
    STRING = 16
    LIST = 19
    S4 = 25
    NULL = 254


def rds_file(content: RObject) -> Iterator[bytes]:
    yield b"X\n" + _words(2, _R_3_5_0, _R_2_3_0)
    yield from content


def null() -> RObject:
    yield _words(_Type.NULL)


def null_slot() -> RObject:
    """An attribute cannot be NULL, so R marks an empty slot with this symbol."""
    return _symbol("\x01NULL\x01")


def logicals(values: ArrayLike) -> RObject:
    array = np.asarray(values, dtype=">i4")
    return _vector(_Type.LOGICAL, array.size, [array.tobytes()], {})


def integers(values: ArrayLike, attributes: Attributes | None = None) -> RObject:
    array = np.asarray(values, dtype=">i4")
    return _vector(_Type.INTEGER, array.size, [array.tobytes()], attributes or {})


def factor(codes: ArrayLike, levels: Sequence[str], ordered: bool = False) -> RObject:
    """`codes` count from zero, and a negative one is missing, as in pandas."""
    places = np.asarray(codes, dtype=np.int32)
    classes = ["ordered", "factor"] if ordered else ["factor"]
    attributes = {"levels": strings(levels), "class": strings(classes)}
    return integers(np.where(places < 0, NA_INTEGER, places + 1), attributes)


def reals(values: ArrayLike) -> RObject:
    return _vector(_Type.REAL, np.size(values), map(_real_bytes, [values]), {})


def matrix(values: Floats) -> RObject:
    columns = map(_real_bytes, values.T)
    return _vector(_Type.REAL, values.size, columns, {"dim": integers(values.shape)})


def strings(values: Sequence[str | None], attributes: Attributes | None = None) -> RObject:
    return _vector(_Type.STRING, len(values), map(_characters, values), attributes or {})


def unnamed_list(items: Sequence[RObject], attributes: Attributes | None = None) -> RObject:
    body = (piece for item in items for piece in item)
    return _vector(_Type.LIST, len(items), body, attributes or {})


def named_list(items: Mapping[str, RObject], attributes: Attributes | None = None) -> RObject:
    return unnamed_list(list(items.values()), {"names": strings(list(items)), **(attributes or {})})


def s4(name: str, package: str, **slots: RObject) -> RObject:
    yield _words(_Type.S4 | _IS_S4 | _HAS_CLASS | _HAS_ATTRIBUTES)
    yield from _attributes({**slots, "class": strings([name], {"package": strings([package])})})


def _vector(kind: _Type, length: int, body: Iterable[bytes], attributes: Attributes) -> RObject:
    flags = kind | _HAS_ATTRIBUTES * bool(attributes) | _HAS_CLASS * ("class" in attributes)
    yield _words(flags)
    yield _words(length) if length <= LARGEST_INTEGER else struct.pack(">iq", -1, length)
    yield from body
    if attributes:
        yield from _attributes(attributes)


def _attributes(attributes: Attributes) -> RObject:
    for name, value in attributes.items():
        yield _words(_Type.PAIR | _HAS_TAG)
        yield from _symbol(name)
        yield from value
    yield from null()


def _symbol(name: str) -> RObject:
    yield _words(_Type.SYMBOL) + _characters(name)


def _characters(text: str | None) -> bytes:
    if text is None:
        return _words(_Type.CHARACTERS, -1)
    encoded = text.replace("\0", "").encode(errors="backslashreplace")
    encoding = _ASCII if encoded.isascii() else _UTF8
    return struct.pack(">ii", _Type.CHARACTERS | encoding, len(encoded)) + encoded


def _real_bytes(values: ArrayLike) -> bytes:
    array = np.array(values, dtype=">f8")
    array.view(">u8")[np.isnan(array)] = _NA_REAL
    return array.tobytes()


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)
