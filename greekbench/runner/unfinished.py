"""Store the finished replications of tasks that are still under way.

A task is sized to take a few tenths of a second, but with a slow plug-in it can take hours. So it
reports each replication as it ends. What has been reported is stored every second, and once more
when the run stops for any reason.
"""

from __future__ import annotations

import pickle
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from greekbench.runner.errors import RunnerError
from greekbench.runner.simulate import Finished

SAVE_SECONDS = 1.0


def append_to(journal: Path, runs: Finished) -> None:
    """Report from a worker on this machine. A file can be read after the worker has been killed."""
    # If the file cannot be written, the runs still arrive with the end of their task.
    with suppress(OSError), journal.open("ab") as file:
        file.write(pickle.dumps(runs))


class Unfinished:
    """Collects the reports of tasks, which are known by their index, and passes them to `save`."""

    def __init__(self, save: Callable[[Finished], None]) -> None:
        self._save = save
        self._reported: dict[int, Finished] = {}
        self._folder: Path | None = None
        self._bytes_read: dict[int, int] = {}
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._saver = threading.Thread(target=self._save_regularly, daemon=True)

    def __enter__(self) -> Self:
        self._saver.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._saver.join()
        try:
            self._save_reported()
        finally:
            if self._folder:
                shutil.rmtree(self._folder, ignore_errors=True)

    def add(self, index: int, runs: Finished) -> None:
        """Report from any thread of this process."""
        with self._lock:
            self._reported.setdefault(index, []).extend(runs)

    def folder(self) -> Path | None:
        """Where a worker keeps a task's journal, named by its index. None if there is no room."""
        if self._folder is None:
            with suppress(OSError):
                self._folder = Path(tempfile.mkdtemp(prefix="greekbench-"))
        return self._folder

    def forget(self, index: int) -> None:
        """The task has ended, and all of its runs are stored."""
        with self._lock, suppress(OSError):
            self._reported.pop(index, None)
            if self._folder:
                (self._folder / str(index)).unlink()

    def _save_regularly(self) -> None:
        # A store that cannot be written fails again, and is reported, when the task ends.
        with suppress(RunnerError):
            while not self._stop.wait(SAVE_SECONDS):
                self._save_reported()

    def _save_reported(self) -> None:
        with self._lock:
            runs = [run for reported in self._reported.values() for run in reported]
            self._reported.clear()
            for journal in self._folder.glob("*") if self._folder else ():
                runs += self._news_in(journal)
        if runs:
            self._save(runs)

    def _news_in(self, journal: Path) -> Finished:
        index, runs = int(journal.name), []
        # The last entry may be half written. It is then read the next time.
        with suppress(OSError, EOFError, pickle.UnpicklingError), journal.open("rb") as file:
            file.seek(self._bytes_read.get(index, 0))
            while True:
                runs += pickle.load(file)
                self._bytes_read[index] = file.tell()
        return runs
