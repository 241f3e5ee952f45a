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
    RObject,
    RObjectInfo,
    RObjectType,
    parse_data,
)
from rdata.parser._parser import Parser

from genevote.errors import GenevoteError
from genevote.readers.files import damaged, unpacked
from genevote.readers.limits import LONGEST_LINE, allowed_expansion, check_memory

_START = re.compile(rb"(RD[XAB][23]\r?\n)?([XB]\n)?")
_OBJECT_SIZE = 400  # bytes that rdata takes for one object, however small
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_LATIN1 = 1 << 2
_PAIR, _LANGUAGE, _CHARACTERS, _CODE, _CALL_AGAIN, _SHARED_CALL = 2, 6, 9, 21, 243, 244
_CALLS_WITH_ATTRIBUTES = (239, 240)
_CALLS = (_PAIR, _LANGUAGE, *_CALLS_WITH_ATTRIBUTES)
# Types that rdata does not parse. None holds expression data, but a workspace may have any.
_WEAK_REFERENCE, _RAW, _PACKAGE = 23, 24, 248
_BASE_NAMESPACE, _UNBOUND = 250, 252


def parse_r_file(path: Path) -> tuple[RObject, bool]:
    """The file's object, and whether it is a workspace (.RData), which lists objects by name."""
    with unpacked(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = _START.match(stream.peek(16))
        is_workspace = bool(start and start[1])
        try:
            if not (start and start[2]):
                forms = _Allowance(path).compact_forms
                return parse_data(stream.read(), altrep_constructor_dict=forms).object, is_workspace
            stream.read(start.end())
            byte_order = ">" if start[2] == b"X\n" else "<"
            root = _StreamParser(stream, path, byte_order).parse_all().object
            # Reading on to the end makes the decompressor verify its checksum.
            stream.read(1)
        except GenevoteError:
            raise
        except (NotImplementedError, RecursionError, KeyError, OverflowError) as error:
            raise _unreadable(path) from error
        except (ValueError, IndexError, TypeError, AssertionError, struct.error) as error:
            if not stream.read(1):
                raise damaged(path.name) from error
            # Where the parser fails before the end, only a checksum can show damage.
            while stream.read(1 << 20):
                pass
            raise _unreadable(path) from error
    return root, is_workspace


def _unreadable(path: Path) -> GenevoteError:
    return GenevoteError(
        f"{path.name} holds R objects that genevote cannot read past. "
        "In R, save the expression object alone, with saveRDS."
    )


def decoded(raw: bytes | None, flags: int) -> str | None:
    if raw is None:
        return None
    try:
        return raw.decode("cp1252" if flags & _LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _info(kind: RObjectType) -> RObjectInfo:
    return RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0)


def _deferred_text(state: RObject) -> tuple[RObjectInfo, Any]:
    """R puts off as.character on numbers, such as Entrez ids, until someone looks."""
    numbers = np.ma.filled(state.value[0].value.astype(float), np.nan)
    return _info(RObjectType.STR), [None if np.isnan(x) else f"{x:.15g}" for x in numbers]


class _Allowance:
    """Bounds what takes far more room in memory than in the file, such as 1:n."""

    def __init__(self, path: Path) -> None:
        self._left = allowed_expansion(path.stat().st_size)
        self.compact_forms = {
            **DEFAULT_ALTREP_MAP,
            b"compact_intseq": self._sequence,
            b"compact_realseq": self._sequence,
            b"deferred_string": _deferred_text,
            b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
        }

    def spend(self, size: float) -> None:
        self._left -= int(size)
        if self._left < 0:
            raise OverflowError

    def _sequence(self, state: RObject) -> tuple[RObjectInfo, Any]:
        length, start, step = state.value
        self.spend(8 * length)
        return _info(RObjectType.REAL), start + step * np.arange(int(length))


class _StreamParser(Parser):  # type: ignore[misc, unused-ignore]
    """rdata's own parser takes four copies of a matrix, and some 400 bytes for each name."""

    def __init__(self, stream: io.BufferedReader, path: Path, byte_order: str) -> None:
        self._allowance = _Allowance(path)
        super().__init__(altrep_constructor_dict=self._allowance.compact_forms)
        self._stream, self._source = stream, path.name
        self._integer = struct.Struct(f"{byte_order}i")
        self._is_native = np.dtype(f"{byte_order}i").isnative
        self._put_back: int | None = None
        self._taken = 0

    def parse_int(self) -> int:
        if self._put_back is None:
            return int(self._integer.unpack(self._stream.read(4))[0])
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
        return values if self._is_native else values.byteswap(inplace=True)

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[Any]:
        """As rdata's, but text comes back as plain `str`."""
        items: list[Any] = []
        count = self.parse_int()
        self._allowance.spend(8 * max(count, 0))
        for _ in range(count):
            flags = self.parse_int()
            if flags & 0xFF == _CHARACTERS:
                length = self.parse_int()
                raw = None if length == -1 else self.parse_string(length)
                items.append(decoded(raw, flags >> 12))
            else:
                self._put_back = flags
                items.append(self.parse_R_object(reference_list))
        return items

    def parse_R_object(  # noqa: N802
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: None = None
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        self._allowance.spend(_OBJECT_SIZE)
        flags = self.parse_int()
        if flags & 0xFF in (_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
            return self._skip(flags, references)
        if flags & 0xFF == _PAIR:
            return self._pairlist(flags, references)
        self._put_back = flags
        return super().parse_R_object(references)

    def _pairlist(self, flags: int, references: list[RObject]) -> RObject:
        """In a loop, where rdata's recursion fails on a workspace of a few hundred objects."""
        entries = []
        while flags & 0xFF == _PAIR:
            attributes = self.parse_R_object(references) if flags & _HAS_ATTRIBUTES else None
            tag = self.parse_R_object(references) if flags & _HAS_TAG else None
            entries.append((self.parse_R_object(references), attributes, tag))
            flags = self.parse_int()
        self._put_back = flags
        rest = self.parse_R_object(references)
        for value, attributes, tag in reversed(entries):
            rest = RObject(_info(RObjectType.LIST), (value, rest), attributes, tag)
        return rest

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        """Steps over a compiled function. rdata loses its place in those that hold another."""
        self.parse_int()
        self._skip_code(_CODE, reference_list)

    def _skip_code(self, kind: int, references: list[RObject]) -> None:
        while kind in (_SHARED_CALL, *_CALLS):
            if kind == _SHARED_CALL:
                _, kind = self.parse_int(), self.parse_int()
            if kind in _CALLS_WITH_ATTRIBUTES:
                self.parse_R_object(references)
            self.parse_R_object(references)
            self._skip_code(self.parse_int(), references)
            kind = self.parse_int()
        if kind == _CALL_AGAIN:
            self.parse_int()
            return
        self.parse_R_object(references)
        for _ in range(self.parse_int() if kind == _CODE else 0):
            self._skip_code(self.parse_int(), references)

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
