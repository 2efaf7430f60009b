"""Hatchling, taught to point pip at the members of this checkout.

Our packages are on no index. uv finds them through `[tool.uv.sources]`; pip resolves from the
metadata prepared here, where each member's pin becomes its folder. Built distributions keep the
plain pins, since the folder may be a temporary clone.
"""

import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hatchling.build import build_sdist, build_wheel

__all__ = ["build_editable", "build_sdist", "build_wheel", "prepare_metadata_for_build_wheel"]

_PIN = re.compile(r"^Requires-Dist: evalcore-([\w-]+)==[\w.]+", re.MULTILINE)


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        name = build_wheel(scratch, config_settings)
        with zipfile.ZipFile(Path(scratch, name)) as wheel:
            wheel.extractall(metadata_directory)
    (metadata,) = Path(metadata_directory).glob("*.dist-info/METADATA")
    metadata.write_text(_PIN.sub(_by_folder, metadata.read_text("utf-8")), "utf-8")
    return metadata.parent.name


# The suite has no code of its own, so its editable form is the same wheel.
build_editable = build_wheel
prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def _by_folder(pin: re.Match[str]) -> str:
    folder = Path("core") if pin[1] == "core" else Path("plugins", pin[1].replace("-", "_"))
    if not folder.is_dir():  # an unpacked source distribution
        return pin[0]
    return f"Requires-Dist: evalcore-{pin[1]} @ {folder.resolve().as_uri()} "
