"""The output folder: who may write to it, what a dead run left in it, and its links to inputs."""

import errno
import fcntl
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import IO

from genevote.cache import WORK_NAME as WORK_NAME
from genevote.errors import GenevoteError
from genevote.storage.files import remove_partials, safe_name

_LINKS_NAME = "linked-inputs"
_CANNOT_LOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)

_claims: dict[Path, IO[str]] = {}


def claim(folder: Path) -> None:
    """Keep other runs out of the folder, until `release` or the end of this process.

    The kernel drops the lock when its process dies, so a dead run leaves nothing to unlock.
    """
    folder = folder.resolve()
    if folder in _claims:
        return
    with _writing_to(folder):
        (folder / WORK_NAME).mkdir(parents=True, exist_ok=True)
        lock = (folder / WORK_NAME / "lock").open("a")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some cluster file systems have no locks. Every file is still written whole and checked.
        if error.errno not in _CANNOT_LOCK:
            lock.close()
            raise GenevoteError(
                f"Another run is using {folder}. Wait for it to end, or choose another folder."
            ) from None
    _claims[folder] = lock


def release(folder: Path) -> None:
    _claims.pop(folder.resolve()).close()


def remove_leftovers(folder: Path, contrasts: Iterable[str]) -> None:
    """Delete the files that a killed run was writing. Claim the folder first."""
    pattern = ".*.partial"
    remove_partials(folder.glob(pattern))
    for name in (WORK_NAME, *contrasts):
        remove_partials((folder / name).rglob(pattern))


def has_pattern_syntax(path: str) -> bool:
    """Whether Snakemake would take part of the path for a {wildcard} or a <variable>."""
    return re.search(r"[{}]|<\w+>", path) is not None


def declarable(path: Path, folder: Path) -> str:
    """A name for an input that a rule working in the folder can declare, by a link if need be."""
    if not path.is_file():
        cause = "is not a plain file" if path.exists() else "was not found"
        raise GenevoteError(f"{path} {cause}. Check the path.")
    path = path.absolute()
    # Snakemake fails a job whose input is dated in the future, as an unzipped file can be.
    if not has_pattern_syntax(str(path)) and path.stat().st_mtime <= time.time():
        return str(path)
    digest = sha256(bytes(path)).hexdigest()[:12]
    link = Path(WORK_NAME, _LINKS_NAME, safe_name(digest + path.suffix))
    with _writing_to(folder):
        (folder / link).parent.mkdir(parents=True, exist_ok=True)
        if not (folder / link).is_symlink():
            (folder / link).symlink_to(path)
    return str(link)


def as_given(declared: str) -> Path:
    """The inverse of `declarable`, so that messages name the user's own file."""
    path = Path(declared)
    return path.readlink() if path.parent.name == _LINKS_NAME else path


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GenevoteError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output folder."
        ) from None
