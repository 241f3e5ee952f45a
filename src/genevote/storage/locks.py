"""The kernel's file locks, which end with their process. Some clusters' file systems have none."""

import fcntl
from typing import IO, Any


def try_lock(file: IO[Any], shared: bool = False) -> bool:
    """Lock it until it is closed. False only if another holds it."""
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        # No locks here: NFS says ENOLCK, Lustre ENOSYS, and Cray's DVS 524.
        return True
    return True
