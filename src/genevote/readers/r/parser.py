"""Parse R's serialisation with the rdata package, streaming and within the limits."""

import io
import re
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from rdata.parser import (
    DEFAULT_ALTREP_MAP,
    CharFlags,
    RObject,
    RObjectInfo,
    RObjectType,
    parse_data,
)
from rdata.parser._parser import Parser

from genevote.errors import GenevoteError
from genevote.readers.files import damaged, unpacked
from genevote.readers.limits import LONGEST_LINE, MOST_NAMES, check_memory

_START = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n)?")
_HAS_ATTRIBUTES = 1 << 9
# Types that rdata does not parse. None holds expression data, but a workspace may have any.
_WEAK_REFERENCE, _RAW, _PACKAGE = 23, 24, 248
_MARKERS = (247, 252)


def parse_r_file(path: Path) -> tuple[RObject, bool]:
    """The file's object, and whether it is a workspace (.RData), which lists objects by name."""
    with unpacked(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = _START.match(stream.peek(16))
        is_workspace, is_portable = map(bool, start.groups()) if start else (False, False)
        try:
            if not (start and is_portable):
                parsed = parse_data(stream.read(), altrep_constructor_dict=_COMPACT_FORMS)
                return parsed.object, is_workspace
            stream.read(start.end())
            root = _StreamParser(stream, path.name).parse_all().object
            # Reading on to the end makes the decompressor verify its checksum.
            stream.read(1)
        except GenevoteError:
            raise
        except (NotImplementedError, RecursionError, KeyError) as error:
            raise GenevoteError(
                f"{path.name} holds R objects that genevote cannot read past. "
                "In R, save the expression object alone, with saveRDS."
            ) from error
        except (ValueError, IndexError, TypeError, AssertionError, struct.error) as error:
            raise damaged(path.name) from error
    return root, is_workspace


def decoded(raw: bytes | None, flags: int) -> str | None:
    if raw is None:
        return None
    try:
        return raw.decode("cp1252" if flags & CharFlags.LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _info(kind: RObjectType) -> RObjectInfo:
    return RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0)


def _sequence(state: RObject) -> tuple[RObjectInfo, Any]:
    """R stores 1:n as three numbers, however long it is."""
    length, start, step = state.value
    if length > 100 * MOST_NAMES:
        raise NotImplementedError
    return _info(RObjectType.REAL), start + step * np.arange(int(length))


def _deferred_text(state: RObject) -> tuple[RObjectInfo, Any]:
    """R puts off as.character on numbers, such as Entrez ids, until someone looks."""
    numbers = np.ma.filled(state.value[0].value.astype(float), np.nan)
    return _info(RObjectType.STR), [None if np.isnan(x) else f"{x:.15g}" for x in numbers]


_COMPACT_FORMS = {
    **DEFAULT_ALTREP_MAP,
    b"compact_intseq": _sequence,
    b"compact_realseq": _sequence,
    b"deferred_string": _deferred_text,
    b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
}


class _StreamParser(Parser):  # type: ignore[misc, unused-ignore]
    """rdata's own parser takes four copies of a matrix, and some 400 bytes for each name."""

    def __init__(self, stream: io.BufferedReader, source: str) -> None:
        super().__init__(altrep_constructor_dict=_COMPACT_FORMS)
        self._stream, self._source = stream, source
        self._put_back: int | None = None
        self._taken = 0

    def parse_int(self) -> int:
        if self._put_back is None:
            return int(struct.unpack(">i", self._stream.read(4))[0])
        value, self._put_back = self._put_back, None
        return value

    def parse_string(self, length: int) -> bytes:
        if not 0 <= length <= LONGEST_LINE or len(text := self._stream.read(length)) < length:
            raise damaged(self._source)
        return text

    def _parse_array_values(self, dtype: DTypeLike, length: int) -> NDArray[Any]:
        if length == -1:
            length = self.parse_int() << 32 | self.parse_int() & 0xFFFFFFFF
        self._taken += length * np.dtype(dtype).itemsize
        check_memory(self._taken, self._source)
        values = np.empty(length, dtype)
        if self._stream.readinto(values.view(np.uint8).data) < values.nbytes:
            raise damaged(self._source)
        return values.byteswap(inplace=True) if np.little_endian else values

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[Any]:
        """As rdata's, but text comes back as plain `str`."""
        items: list[Any] = []
        for _ in range(self.parse_int()):
            flags = self.parse_int()
            if flags & 0xFF == RObjectType.CHAR.value:
                length = self.parse_int()
                raw = None if length == -1 else self.parse_string(length)
                items.append(decoded(raw, flags >> 12))
            else:
                self._put_back = flags
                items.append(self.parse_R_object(reference_list, bytecode_rep_list))
        return items

    def parse_R_object(  # noqa: N802
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        if info_int is None or info_int == 0:
            flags = self.parse_int()
            if flags & 0xFF in (_WEAK_REFERENCE, _RAW, _PACKAGE, *_MARKERS):
                return self._skip(flags, references)
            self._put_back = flags
        return super().parse_R_object(references, bytecode_rep_list, info_int)

    def _skip(self, flags: int, references: list[RObject]) -> RObject:
        kind = flags & 0xFF
        nothing = RObject(_info(RObjectType.NILVALUE), None, None)
        if kind == _RAW:
            self._parse_array(np.uint8)
        if kind == _PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
        if kind in (_WEAK_REFERENCE, _PACKAGE):
            references.append(nothing)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return nothing
