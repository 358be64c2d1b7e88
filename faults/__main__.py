"""Usage: python -m faults [WORD...]. Exits with 1 if a planted bug goes unseen.

Each bug whose name holds one of the words, or else every one, is planted in a copy of the project,
where its detector must fail. The detector must also pass in a copy without any bug.
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import joblib

from faults.catalogue import FAULTS, Fault

ROOT = Path(__file__).parent.parent
COPIED = ("greekbench", "tests", "configs", "benchmarks", "examples", "faults")


def _run(detector: str, fault: Fault | None = None) -> tuple[int, str]:
    """The detector's exit code and output, in a copy of the project with the bug in it."""
    with tempfile.TemporaryDirectory() as folder:
        for name in COPIED:
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        if fault:
            path = Path(folder, "greekbench", fault.file)
            path.write_text(fault.planted(path.read_text(encoding="utf-8")), encoding="utf-8")
        words = shlex.split(detector)
        words += ["-x", "-q", "--tb=line"] if words[0] == "pytest" else ["--jobs", "1"]
        done = subprocess.run(
            [sys.executable, "-m", *words],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": folder, "OPENBLAS_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
        )
    return done.returncode, done.stdout + done.stderr


def _outcome(fault: Fault, clean: tuple[int, str]) -> tuple[bool, str]:
    if clean[0]:
        return False, f"UNTESTED {fault.name}: {fault.detector} fails without it\n{clean[1][-800:]}"
    code, output = _run(fault.detector, fault)
    # Exit code 1 with a traceback is a crash of `check`, and no finding of it.
    if code == 1 and "Traceback (most recent call last)" not in output:
        return True, f"caught   {fault.name}"
    return False, f"MISSED   {fault.name}: {fault.detector} exits with {code}\n{output[-800:]}"


def main(words: list[str]) -> int:
    chosen = [f for f in FAULTS if not words or any(word in f.name for word in words)]
    if not chosen:
        print("No bug has such a name. They are:", *(f.name for f in FAULTS), sep="\n  ")
        return 2
    caught = 0
    with joblib.Parallel(n_jobs=-1, prefer="threads", return_as="generator") as parallel:
        detectors = list(dict.fromkeys(fault.detector for fault in chosen))
        clean = dict(zip(detectors, parallel(map(joblib.delayed(_run), detectors)), strict=True))
        for seen, line in parallel(joblib.delayed(_outcome)(f, clean[f.detector]) for f in chosen):
            print(line, flush=True)
            caught += seen
    print(f"{caught} of {len(chosen)} planted bugs were caught.")
    return int(caught < len(chosen))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
