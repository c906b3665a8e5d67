"""The lock that keeps a second run out of a results folder."""

import errno
import fcntl
import sys
from pathlib import Path
from typing import IO

from sebsf.errors import InputError


def locked(folder: Path) -> IO[str]:
    """Lock a folder while the returned file is open. The kernel drops the lock with the process, so none is stale."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / ".lock").open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            message = f"another run is already working in {folder.resolve()}. Wait for it, or stop it."
            raise InputError(message) from None
        warning = f"Warning: {folder} cannot be locked ({error.strerror}). Start only one run here at a time."
        print(warning, file=sys.stderr)
    return file
