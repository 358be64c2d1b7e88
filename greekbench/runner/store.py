"""The run store: one SQLite file, from which only `runs prune` deletes."""

from __future__ import annotations

import json
import sqlite3
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.core.run import Run
from greekbench.engine.seeds import digest
from greekbench.experiment.grid.cell import Cell
from greekbench.problems.base import BaseProblem
from greekbench.runner.errors import RunnerError, RunnerWarning
from greekbench.runner.fingerprint import Fingerprints, interpreter, library_versions
from greekbench.runner.locks import can_lock

FILE_NAME = "runs.sqlite"
FORMAT = 2
APPLICATION_ID = int.from_bytes(b"GRKB")
#: How long to wait for another program's lock on the store: in silence, and in all.
QUIET_SECONDS, LOCK_SECONDS = 3, 60
LOCK_ERRORS = (sqlite3.SQLITE_IOERR_LOCK, sqlite3.SQLITE_IOERR_RDLOCK, sqlite3.SQLITE_IOERR_UNLOCK)
NO_LOCKS = "Its file system cannot lock files; choose an --out on a local disk"

#: The statements that make each format of the one before.
FORMAT_1 = (
    """CREATE TABLE cells (
        id INTEGER PRIMARY KEY,
        key TEXT NOT NULL UNIQUE,
        config TEXT NOT NULL,
        libraries TEXT NOT NULL
    )""",
    """CREATE TABLE runs (
        cell INTEGER NOT NULL REFERENCES cells,
        replication INTEGER NOT NULL,
        estimate REAL NOT NULL,
        std_error REAL,
        low REAL,
        high REAL,
        kurtosis REAL,
        epsilon REAL,
        seconds REAL NOT NULL,
        PRIMARY KEY (cell, replication)
    ) WITHOUT ROWID""",
    "CREATE TABLE pages (name TEXT PRIMARY KEY, page TEXT NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
)
FORMAT_2 = (
    """CREATE TABLE history (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        grid TEXT NOT NULL,
        date TEXT NOT NULL,
        version TEXT NOT NULL,
        command TEXT NOT NULL,
        cells TEXT NOT NULL,
        UNIQUE (name, grid)
    )""",
)
MIGRATIONS = (FORMAT_1, FORMAT_2)


#: A problem whose JSON is longer than this is written for one cell. The others name that cell's key
#: under `PROBLEM_OF`, since a gradient has thousands of cells and a correlation matrix is large.
LONG, PROBLEM_OF = 2000, "problem_of"


def resolved(cell: Cell, code: Fingerprints) -> dict[str, Any]:
    """Everything but the problem that determines a cell's runs, as JSON data."""
    return {
        "estimator": cell.estimator.describe(),
        "quantity": cell.quantity.name,
        "samples": cell.samples,
        "seed": cell.seed,
        **cell.machinery._asdict(),
        "code": [code.of_cell(cell), interpreter()],
    }


def key_of(cell: Cell, code: Fingerprints) -> str:
    """The key under which a cell's runs are stored: a hash of its settings and its code."""
    # The repr adds what reading the config derived, such as the parameter that "vega" stands for.
    return digest([resolved(cell, code), code.of_problem(cell.problem), repr(cell.quantity)]).hex()


class Store:
    """The `runs.sqlite` of a folder, for use in a `with` statement.

    If it is opened `read_only`, no file is created or migrated, and a missing file counts as an empty
    store.
    """

    def __init__(self, folder: Path, read_only: bool = False) -> None:
        self.path = folder / FILE_NAME
        self._read_only = read_only
        self._ids: dict[str, int] = {}
        self._saving = threading.Lock()
        with self._explained():
            if read_only and not self.path.exists():
                self._db = sqlite3.connect(":memory:")
            else:
                folder.mkdir(parents=True, exist_ok=True)
                if not can_lock(folder):
                    raise RunnerError(f"cannot use the run store {self.path}. {NO_LOCKS}")
                self._db = sqlite3.connect(
                    self.path, timeout=QUIET_SECONDS, check_same_thread=False
                )
            try:
                self._open()
            except BaseException:
                self._db.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._db.close()

    def _open(self) -> None:
        """Initialise the store. If it stays locked for a few seconds, warn and wait longer."""
        patience = f"PRAGMA busy_timeout = {round(1000 * LOCK_SECONDS)}"
        try:
            self._initialise()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            message = f"{self.path} is locked; waiting up to {LOCK_SECONDS} s for it"
            warnings.warn(message, RunnerWarning, stacklevel=1)
            self._db.execute(patience)
            self._initialise()
        self._db.execute(patience)

    def _header(self) -> tuple[int, int, int]:
        query = (
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        )
        return self._db.execute(query).fetchone()

    def _pending(self) -> list[str]:
        """The statements that bring an empty file or an older store to the current format."""
        application, version, _ = header = self._header()
        if header == (0, 0, 0) or (application == APPLICATION_ID and not self._read_only):
            return [statement for step in MIGRATIONS[version:] for statement in step]
        return []

    @property
    def format(self) -> int:
        with self._explained():
            return self._header()[1]

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """The connection, for statements that take effect together or not at all."""
        with self._saving, self._explained(), self._db:
            yield self._db

    def _initialise(self) -> None:
        if self._pending():
            with self._db:
                # Another command may be doing this too, so look again under the lock.
                self._db.execute("BEGIN IMMEDIATE")
                if statements := self._pending():
                    for statement in (*statements, f"PRAGMA user_version = {FORMAT}"):
                        self._db.execute(statement)
        application, version, _ = self._header()
        if application != APPLICATION_ID:
            raise RunnerError(f"{self.path} is not a greekbench run store; choose another --out")
        if version > FORMAT:
            raise RunnerError(
                f"{self.path} has format {version}, and this greekbench reads up to {FORMAT}; "
                "upgrade greekbench or choose another --out"
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn errors of SQLite and of the file system into a `RunnerError` with advice."""
        try:
            yield
        except OSError as error:
            raise RunnerError(
                f"cannot use the folder {self.path.parent}: {error.strerror}"
            ) from None
        except (sqlite3.Error, ValueError) as error:
            detailed = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)
            code = detailed & 0xFF
            if detailed in LOCK_ERRORS:
                advice = NO_LOCKS
            elif code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                advice = "It is damaged and was left as it is; move it away or choose another --out"
            elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                advice = "The disk may be full. Finished runs are kept; free space and run again"
            elif code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                advice = "Another program is holding it; close that and run again"
            else:
                advice = "It or its folder may be read-only; choose another --out"
            raise RunnerError(f"cannot use the run store {self.path}: {error}. {advice}") from None

    def register(self, cells: dict[str, Cell], code: Fingerprints | None = None) -> None:
        """Record each cell's config under its key. This must be done before its runs are saved."""
        libraries, code = json.dumps(library_versions()), code or Fingerprints()
        long: dict[BaseProblem, str] = {}
        with self._explained(), self._db:
            for key, cell in cells.items():
                first = long.get(cell.problem)
                problem = {PROBLEM_OF: first} if first else cell.problem.describe()
                config = json.dumps(problem | resolved(cell, code))
                added = self._db.execute(
                    "INSERT OR IGNORE INTO cells (key, config, libraries) VALUES (?, ?, ?)",
                    (key, config, libraries),
                )
                if len(config) > LONG and added.rowcount:
                    long.setdefault(cell.problem, key)
                row = self._db.execute("SELECT id FROM cells WHERE key = ?", (key,)).fetchone()
                self._ids[key] = row[0]

    def save(self, runs: Iterable[tuple[str, int, Run]]) -> None:
        """Commit runs of registered cells. Any thread may call this."""
        marks = ", ".join("?" * (2 + len(Run._fields)))
        with self.transaction() as db:
            db.executemany(
                f"INSERT OR REPLACE INTO runs VALUES ({marks})",
                ((self._ids[key], replication, *run) for key, replication, run in runs),
            )

    def load(self, key: str, replications: int) -> Array:
        """A row per replication and a column per field of `Run`; NaN where none is stored."""
        table = np.full((replications, len(Run._fields)), np.nan)
        with self._explained():
            cursor = self._db.execute(
                f"SELECT replication, {', '.join(Run._fields)} FROM runs "
                "JOIN cells ON cells.id = runs.cell WHERE key = ? AND replication < ?",
                (key, replications),
            )
            while rows := cursor.fetchmany(4096):
                chunk = np.array(rows, dtype=float)
                table[chunk[:, 0].astype(int)] = chunk[:, 1:]
        return table

    def configs(self) -> dict[str, dict[str, Any]]:
        """The resolved config and the library versions of each cell, by its key."""
        with self._explained():
            cells = self._db.execute("SELECT key, config, libraries FROM cells").fetchall()
            own = {k: json.loads(c) | {"libraries": json.loads(libs)} for k, c, libs in cells}
        return {key: own.get(about.pop(PROBLEM_OF, None), {}) | about for key, about in own.items()}

    def runs_of(self, key: str) -> list[dict[str, Any]]:
        """Each stored run of a cell, with the number of its replication."""
        fields = "replication", *Run._fields
        query = f"SELECT {', '.join(fields)} FROM runs JOIN cells ON cell = id WHERE key = ?"
        with self._explained():
            return [dict(zip(fields, row, strict=True)) for row in self._db.execute(query, (key,))]

    def everything(self) -> Iterator[dict[str, Any]]:
        """Every run, with the resolved config and the library versions of its cell."""
        for key, about in self.configs().items():
            yield from (about | run for run in self.runs_of(key))

    def save_page(self, name: str, page: dict[str, Any]) -> None:
        """Keep an experiment's finished page for the report."""
        with self._explained(), self._db:
            self._db.execute("INSERT OR REPLACE INTO pages VALUES (?, ?)", (name, json.dumps(page)))

    def page(self, name: str) -> str | None:
        """The stored page of this name, as JSON. Case is ignored, as on many file systems."""
        query = "SELECT page FROM pages WHERE name = ? COLLATE NOCASE ORDER BY name != ?"
        with self._explained():
            row = self._db.execute(query, (name, name)).fetchone()
        return row and row[0]

    def pages(self) -> list[str]:
        """Every stored page, as JSON."""
        with self._explained():
            return [page for (page,) in self._db.execute("SELECT page FROM pages")]
