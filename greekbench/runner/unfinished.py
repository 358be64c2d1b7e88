"""Store the finished replications of tasks that are still under way.

A task is sized to take a few tenths of a second, but with a slow plug-in it can take hours. So it
reports each replication as it ends. What has been reported is stored every second, and once more
when the command stops for any reason.

A worker on this machine reports by appending to a journal: a temporary file for each task, which
can still be read after the worker has been killed.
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
from greekbench.runner.task import Finished

SAVE_SECONDS = 1.0


def append_to(journal: Path, runs: Finished) -> None:
    """Report finished runs from a worker on this machine."""
    # If the file cannot be written, the runs still arrive with the end of their task.
    with suppress(OSError), journal.open("ab") as file:
        file.write(pickle.dumps(runs))


class Unfinished:
    """Collects the runs that tasks report, and passes them to `save` from a background thread.

    The thread runs inside a `with` statement. Tasks are identified by their index.
    """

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
        """Report finished runs of the task with this index, from any thread of this process."""
        with self._lock:
            self._reported.setdefault(index, []).extend(runs)

    def folder(self) -> Path | None:
        """The folder of the journals, each named by its task's index; None if it cannot be made."""
        if self._folder is None:
            with suppress(OSError):
                self._folder = Path(tempfile.mkdtemp(prefix="greekbench-"))
        return self._folder

    def forget(self, index: int) -> None:
        """Drop the reports of a task that has ended, and whose runs are all stored."""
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
        """The runs that were appended to a journal since it was last read."""
        index, runs = int(journal.name), []
        # The last entry may be half written. It is then read the next time.
        with suppress(OSError, EOFError, pickle.UnpicklingError), journal.open("rb") as file:
            file.seek(self._bytes_read.get(index, 0))
            while True:
                runs += pickle.load(file)
                self._bytes_read[index] = file.tell()
        return runs
