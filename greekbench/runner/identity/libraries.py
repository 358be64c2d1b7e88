"""Tell libraries, which are identified by their version, from code that has to be hashed."""

from __future__ import annotations

import hashlib
import os
import sys
from functools import cache
from importlib import machinery, metadata
from pathlib import Path
from types import ModuleType

#: These libraries check settings or manage threads and memory, so their versions change no number.
WITHOUT_ARITHMETIC = frozenset(
    ("annotated_types", "psutil", "pydantic", "pydantic_core", "threadpoolctl", "typing_extensions")
)


def library_of(module_name: str) -> str | None:
    """The name and version of the library that holds the module, or None if it is in none.

    greekbench itself is never taken for a library, because it may have been edited. Nor is an
    installed module that has no version.
    """
    top = module_name.partition(".")[0]
    if top in ("greekbench", "__main__"):
        return None
    if top in WITHOUT_ARITHMETIC:
        return top
    module = sys.modules.get(module_name) or sys.modules.get(top)
    if module is None:
        return top if top in sys.stdlib_module_names else None
    return _library_of(top, module)


@cache
def _library_of(top: str, module: ModuleType) -> str | None:
    file = vars(module).get("__file__") or ""
    compiled = file.endswith(tuple(machinery.EXTENSION_SUFFIXES))
    if top in sys.stdlib_module_names and (
        not file or compiled or Path(file).is_relative_to(Path(os.__file__).parent)
    ):
        return top
    installed = {"site-packages", "dist-packages"}.intersection(Path(file).parts)
    if (installed or top in ("numpy", "scipy")) and (version := _version_of(top)):
        return f"{top} {version}"
    return f"{top} {file_digest(module)}" if compiled else None


def _version_of(top: str) -> str | None:
    if version := vars(sys.modules[top]).get("__version__"):
        return str(version)
    try:
        return metadata.version(top)
    except metadata.PackageNotFoundError:
        return None


@cache
def file_digest(module: ModuleType) -> str | None:
    """The hash of the module's file as it was when first asked for, or None if it has no file."""
    try:
        return hashlib.sha256(Path(vars(module)["__file__"]).read_bytes()).hexdigest()
    except (KeyError, OSError, TypeError):
        return None
