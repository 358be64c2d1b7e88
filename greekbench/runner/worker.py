"""Set up a worker on this machine. This runs before the worker has imported anything heavy."""

from __future__ import annotations

import os
import shutil
import signal
import threading
import time
from pathlib import Path

import psutil

from greekbench.engine.garbage import collect_rarely

#: In a worker: the folder of the journals that it last wrote to (see `unfinished`). The worker
#: removes it if the parent is killed.
JOURNALS: list[Path] = []


def _wait_for_exit(pid: int) -> None:
    """Block until the process ends. Polling `getppid` would miss that on Windows."""
    try:
        process = psutil.Process(pid)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    except psutil.NoSuchProcess:
        return


def start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()

    def watch() -> None:
        _wait_for_exit(parent)
        for folder in JOURNALS:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
