"""A file lock that prevents two runs from writing to the same results folder at the same time."""

import errno
import fcntl
import sys
from pathlib import Path
from typing import IO

from sebsf.errors import InputError


def locked(folder: Path) -> IO[str]:
    """Lock a results folder against other runs, and return the open lock file. Closing it releases the lock.

    The operating system also releases the lock when the process ends, so a killed run leaves none behind. If another
    run holds the lock, `InputError` is raised.
    """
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
