"""Open a file through whatever compression it has, within the limit on expansion."""

import bz2
import gzip
import io
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

from genevote.errors import GenevoteError, quoted
from genevote.readers.limits import check_expansion

ZIP = b"PK\x03\x04"
_CODECS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
# An .rds is compressed already, and people gzip it again, and then zip that.
_MOST_LAYERS = 3
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def damaged(source: str) -> GenevoteError:
    return GenevoteError(f"{source} is cut short or damaged. Copy or download it again.")


@contextmanager
def unpacked(path: Path) -> Iterator[io.BufferedReader]:
    """The file's content as a stream. A workbook, although it is a zip file, stays as it is."""
    with ExitStack() as stack:
        stream = packed = stack.enter_context(_open(path))
        for _ in range(_MOST_LAYERS):
            with _decompressing(path.name):
                inner = _inner_layer(stream, path.name)
            if inner is None:
                break
            stream = io.BufferedReader(_Metered(stack.enter_context(inner), packed, path.name))
        yield stream


@contextmanager
def _decompressing(source: str) -> Iterator[None]:
    """Only a decompressor's own complaint shows damage: not the disk's, and not a parser's."""
    try:
        yield
    except _DAMAGE as error:
        if getattr(error, "errno", None):
            raise
        raise damaged(source) from error


@contextmanager
def unpacked_path(path: Path) -> Iterator[Path]:
    """A path to the uncompressed content, for libraries that seek."""
    with ExitStack() as stack:
        with unpacked(path) as stream:
            if not stream.seekable():
                copy = stack.enter_context(tempfile.NamedTemporaryFile(prefix="genevote-"))
                shutil.copyfileobj(stream, copy)
                copy.flush()
                path = Path(copy.name)
        yield path


def _open(path: Path) -> io.BufferedReader:
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise GenevoteError(f"{path} is {kind}. Give the path of a saved file.")
        return path.open("rb")
    except OSError as error:
        raise GenevoteError(f"Cannot open {path}: {error.strerror}. Check the path.") from error


def _inner_layer(stream: io.BufferedReader, source: str) -> Any:
    start = stream.peek(16)
    if start.startswith(ZIP) and stream.seekable():
        return _only_member(stream, source)
    return next((codec(stream) for mark, codec in _CODECS.items() if start.startswith(mark)), None)


def _only_member(stream: io.BufferedReader, source: str) -> Any:
    archive = zipfile.ZipFile(stream)
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        stream.seek(0)
        return None
    names = [name for name in archive.namelist() if not name.endswith("/")]
    names = [name for name in names if not Path(name).name.startswith(".")]
    if len(names) != 1:
        raise GenevoteError(
            f"{source} is an archive of {len(names)} files ({quoted(names, 3)}). "
            "Unpack it, and give the one that you mean."
        )
    try:
        return archive.open(names[0])
    except RuntimeError as error:
        raise GenevoteError(
            f"{source} has a password or an unusual compression. Unpack it first."
        ) from error


class _Metered(io.RawIOBase):
    """Compares what comes out with what has gone in, so that a bomb is caught at its start."""

    def __init__(self, inner: Any, packed: io.BufferedReader, source: str) -> None:
        self._inner, self._packed, self._source = inner, packed, source
        self._expanded = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _decompressing(self._source):
            count = cast(int, self._inner.readinto(memoryview(buffer)[: 1 << 22]))
        self._expanded += count
        check_expansion(self._expanded, self._packed.tell(), self._source)
        return count
