"""Identify the numerical code, so that a run is reused only if it would come out the same."""

from __future__ import annotations

import hashlib
import platform
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from greekbench import __version__

#: Everything that a run's numbers depend on.
NUMERICAL_CODE = (
    "core/*.py",
    "models/*.py",
    "payoffs/*.py",
    "estimators/**/*.py",
    "problems/*.py",
    "runner/seeds.py",
    "runner/simulate.py",
)


@cache
def code_fingerprint() -> str:
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for pattern in NUMERICAL_CODE:
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def library_versions() -> dict[str, str]:
    return {
        "greekbench": __version__,
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "python": platform.python_version(),
    }
