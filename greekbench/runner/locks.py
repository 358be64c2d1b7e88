"""Find out whether a folder's file system can lock files, which SQLite needs."""

from __future__ import annotations

import errno
import sys
import tempfile
from pathlib import Path

#: What Lustre without `flock`, NFS without its lock service and some FUSE mounts answer.
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def can_lock(folder: Path) -> bool:
    """False only if a lock was refused, which SQLite would report as a full or busy store."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        # Try a temporary file: closing the store's own file would release this process's locks on
        # it.
        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in NO_LOCKS
    except OSError:  # a read-only folder cannot be tried
        pass
    return True
