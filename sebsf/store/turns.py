"""Make parallel jobs take turns with a file that a user's function writes under a fixed name.

A function may write card.dat, and then have another program read it. If two jobs did so at once, one would get the
other's point. So a call that overwrites a file holds a lock on that file name until it returns.
"""

import fcntl
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO


class Turns:
    """One job's locks on the files that a user's function overwrites, which keep parallel jobs from clashing.

    Each file name corresponds to one byte of a lock file that all jobs in the working directory share.
    """

    def __init__(self) -> None:
        self._path = Path(".snakemake", "sebsf", "written-files.lock").absolute()
        self._file: IO[bytes] | None = None

    def wait_for(self, written: Path) -> None:
        """Lock the file `written`, which a user's Python function overwrites, waiting while another job has it locked.

        Parallel jobs of a scan thus do not overwrite each other's file. On a file system without locks, this returns at
        once.
        """
        with suppress(OSError):
            if self._file is None:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._file = self._path.open("ab")
            fcntl.lockf(self._file, fcntl.LOCK_EX, 1, zlib.crc32(bytes(written)) // 2)

    def close(self) -> None:
        """Release the file locks that this job took while a user's Python function ran, once that function returns.

        The locks keep parallel jobs of a scan from overwriting a file, such as card.dat, that the function writes.
        """
        if self._file:
            self._file.close()
        self._file = None
