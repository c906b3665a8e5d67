"""Copy a scan file and the files that it uses into its results folder, so that the scan can be reproduced there.

The copies in inputs/ keep the directory layout of the originals, so the relative paths in them still work.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from sebsf.scans.scan import Scan
from sebsf.scans.scan_file import read_scan_file
from sebsf.store.file_access import absolute, is_users
from sebsf.store.function_inputs import InputFiles, named_files
from sebsf.store.origin import INPUT_COPIES, ORIGIN, SCAN_FILE_COPY, Origin, paths_start_at, read_origin, work_folder
from sebsf.store.own_files import OwnFiles
from sebsf.store.tables import current_provenance

_LARGEST_COPY = 200_000_000  # In bytes.


@dataclass(frozen=True)
class ScanSource:
    """A scan file after reading: its text, the scans that it defines, and the other files that were read for it."""

    name: str  # For messages: its path from the working directory.
    path: Path
    text: bytes
    folder: Path  # Where its paths start.
    files: frozenset[Path]  # The model files, point lists and code that were read with it.
    scans: list[Scan]
    job_seconds: float | None

    def is_the_copy_in(self, folder: Path) -> bool:
        """Tell whether the scan file being run is the copy, scan.yaml, that sebsf keeps in the results `folder`.

        If so, that copy must not be replaced.
        """
        return self.path.resolve() == (folder / SCAN_FILE_COPY).resolve()

    def function_inputs(self) -> set[Path]:
        """Return the paths of the data files that the user's Python functions in this scan file depend on.

        These are the files that the functions name in their code, and those that they read while computing any table of
        results that is still up to date.
        """
        paths = set()
        for scan in self.scans:
            files = InputFiles(scan.user_code)
            for module, tree in (each for code in scan.codes for each in code.used_code().items()):
                paths |= {absolute(files.work_folder / path) for path in named_files(scan.user_code, module, tree)}
            for table in scan.grids:
                paths |= set(map(files.path, (current_provenance(scan, table) or {}).get("inputs", {})))
        return {path for path in paths if os.path.isfile(path) and is_users(path, self.folder)}  # noqa: PTH113


def read_source(path: Path, folder: Path | None = None, name: str = "") -> ScanSource:
    """Read a scan file, and return its scans and the paths of the user's files in it, such as parameter cards."""
    start = folder or paths_start_at(path)
    scan_file = read_scan_file(path, start)
    start = absolute(start)
    files = frozenset(file for file in scan_file.files - {absolute(path)} if is_users(file, start))
    name = name or os.path.relpath(path)
    return ScanSource(name, path, path.read_bytes(), start, files, scan_file.scans, scan_file.job_seconds)


class SourceCopy:
    """A writer of the copies of a scan file and its input files that make a results folder reproducible."""

    def __init__(self, source: ScanSource, folder: Path) -> None:
        self._source, self._folder = source, folder
        self._scan_folder = source.folder.resolve()
        has_functions = any(scan.codes for scan in source.scans)
        self._work_folder = work_folder(self._scan_folder) if has_functions else self._scan_folder

    def write(self) -> list[str]:
        """Copy the scan file and its input files into the results folder, and return any messages for the user."""
        return self._write(self._source.files | self._source.function_inputs(), copies={})

    def complete(self) -> list[str]:
        """Copy the data files that a scan's user-supplied Python functions have read into its results folder.

        Existing copies are not refreshed, since the results were computed from those versions. Any messages for the
        user are returned.
        """
        inputs, origin = OwnFiles(self._folder / INPUT_COPIES), read_origin(self._folder)
        if origin is None:
            return self.write()
        start = inputs.folder / origin.scan_folder
        paths = [inputs.folder / name for name in inputs.names]
        copies = {absolute(self._scan_folder / os.path.relpath(path, start)): path for path in paths if path.exists()}
        added = {file for file in self._source.function_inputs() if self._by_real_folder(file) not in copies}
        return self._write(added | set(map(Path, origin.not_copied)), copies) if added else []

    def _write(self, files: Iterable[Path], copies: dict[Path, Path]) -> list[str]:
        """Copy a scan file and the input `files` that it uses to its results folder, and return messages for the user.

        The scan file becomes scan.yaml, the `files` go into inputs/, and origin.json records which scan file was
        copied. `copies` maps original paths to existing copies that are to be kept.
        """
        if self._source.is_the_copy_in(self._folder):
            return []
        self._folder.mkdir(parents=True, exist_ok=True)
        added = set(map(self._by_real_folder, files))
        too_large = {file for file in added if file.stat().st_size > _LARGEST_COPY}
        contents = copies | {file: file for file in added - too_large}
        root = Path(os.path.commonpath([self._scan_folder, self._work_folder, *(file.parent for file in contents)]))
        inputs, beside = OwnFiles(self._folder / INPUT_COPIES), OwnFiles(self._folder)
        if contents:
            self._replace(inputs, contents, root)
        else:
            inputs.remove_all()
        folders = (os.path.relpath(folder, root) for folder in (self._scan_folder, self._work_folder))
        origin = Origin(self._source.name, next(folders), next(folders), sorted(map(str, too_large)))
        beside.write(ORIGIN, origin.text())
        beside.write(SCAN_FILE_COPY, self._with_relative_paths(self._source.text, self._scan_folder, contents))
        skipped = [f"sebsf: {file} is too large to be copied to {inputs.folder}" for file in sorted(too_large)]
        return [*inputs.notices, *beside.notices, *skipped]

    def _replace(self, inputs: OwnFiles, contents: Mapping[Path, Path], root: Path) -> None:
        with tempfile.TemporaryDirectory(dir=self._folder, prefix=".") as temporary:
            for original, content in contents.items():
                copy = temporary / original.relative_to(root)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(content, copy)
                if copy.suffix in (".yaml", ".yml"):
                    copy.chmod(0o644)
                    copy.write_bytes(self._with_relative_paths(copy.read_bytes(), original.parent, contents))
            inputs.replace_by(Path(temporary))
        for folder in (self._scan_folder, self._work_folder):
            (inputs.folder / folder.relative_to(root)).mkdir(parents=True, exist_ok=True)

    def _by_real_folder(self, file: Path) -> Path:
        """Return a file's path with the symbolic links in the path of the scan file's folder resolved.

        The path of a file outside that folder is returned unchanged.
        """
        if file.is_relative_to(self._source.folder):
            return self._scan_folder / file.relative_to(self._source.folder)
        return file

    @staticmethod
    def _with_relative_paths(text: bytes, start: Path, copied: Iterable[Path]) -> bytes:
        """Make the absolute paths in a YAML `text` relative to the folder `start`, if they lead to files in `copied`.

        Those are a scan's input files that are copied into its results folder. Paths of their nearest parent folders
        are rewritten too.
        """
        files = set(copied)
        targets = files | {folder for file in files for folder in file.parents[:3] if len(folder.parts) > 2}
        for target in sorted(targets, key=lambda path: -len(path.parts)):
            spellings = [str(target)]
            if target.is_relative_to(Path.home()):
                spellings.append(f"~/{target.relative_to(Path.home())}")
            relative = os.fsencode(os.path.join(".", os.path.relpath(target, start)))  # noqa: PTH118
            for spelling in spellings:
                whole_path = rb"(?<![\w./~-])" + re.escape(os.fsencode(spelling)) + rb"(?![\w.-])"
                text = relative.join(re.split(whole_path, text))
        return text
