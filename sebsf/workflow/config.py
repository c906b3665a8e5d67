"""Finds and reads the scan file of a Snakemake run, from Snakemake's --configfile and --config options."""

import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from sebsf.errors import InputError
from sebsf.inputs.point import portable
from sebsf.store.sources import ScanSource, read_source
from sebsf.workflow.bundled import BUNDLE
from sebsf.workflow.options import SCAN_FILE_VARIABLE

_SCAN_FILE_KEYS = ("scans", "job_seconds")
_COMMAND_LINE_KEYS = ("job_seconds", "retry_failed", "scan_file", "on_cluster")  # Older profiles set the last.


def own_source(command_line_config: Mapping[str, Any], config_files: Sequence[Path]) -> ScanSource:
    """Read the scan file when Snakemake runs sebsf's own Snakefile. If the command names none, read the default one."""
    if unknown := command_line_config.keys() - set(_COMMAND_LINE_KEYS):
        raise InputError(
            f"--config takes job_seconds and retry_failed, not '{unknown.pop()}'. Put that in the scan file."
        )
    named = [*filter(None, [os.environ.get(SCAN_FILE_VARIABLE), command_line_config.get("scan_file")]), *config_files]
    if len(named) > 1:
        raise InputError("scan files are not merged. Give one.")
    return read_source(Path(named[0] if named else BUNDLE / "config" / "config.yaml"))


def users_source(config: Mapping[str, Any], config_files: Sequence[Path], snakefile: Path) -> ScanSource:
    """Read the definitions of the scans when a user's Snakefile includes sebsf's, or uses it as a module.

    The Snakemake `config` gives either the path of a scan file under `scan_file`, or the scans themselves under
    `scans`.
    """
    if "scan_file" in config:
        return read_source(Path(str(config["scan_file"])))
    if "scans" not in config:
        raise InputError("sebsf's config needs `scan_file` with the path of a scan file, or else `scans`.")
    folder, name = Path(), f"the config of {os.path.relpath(snakefile)}"
    for path in config_files:
        document = merged([path])
        if document.get("scans") == config["scans"]:
            if document.keys() <= set(_SCAN_FILE_KEYS):
                return read_source(path)
            folder, name = path.parent, os.path.relpath(path)
    scan_file = {key: config[key] for key in _SCAN_FILE_KEYS if key in config}
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary) / "config"
        plain = json.loads(json.dumps(scan_file, default=_as_plain_data))
        path.write_text(yaml.safe_dump(plain, sort_keys=False, allow_unicode=True), encoding="utf-8")
        try:
            return read_source(path, folder, name)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def merged(config_files: Sequence[Path]) -> dict[str, Any]:
    """Read Snakemake's config files into one dictionary. If several share a key, the last file's value is kept."""
    documents = (_loaded(path.read_bytes()) or {} for path in config_files)
    return {key: value for document in documents for key, value in document.items()}


def _loaded(text: bytes) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return yaml.safe_load(text)


def _as_plain_data(value: Any) -> Any:
    """Convert a value in a scan's definition that JSON cannot hold into one that it can.

    An array or a range becomes a list, and a path or a complex number becomes text.
    """
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else str(portable(value) if isinstance(value, complex) else value)
