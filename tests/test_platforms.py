"""Other systems and settings, by mocks: encodings, notebooks, batch jobs, file systems, Windows."""

import contextlib
import errno
import fcntl
import os
import sqlite3
import stat
import subprocess
import sys
import threading
from importlib import metadata
from pathlib import Path

import pytest

from greekbench.engine import shared_work as memo
from greekbench.report.latex_text import escaped
from greekbench.runner import local, memory, store
from tests.helpers import BS, cli, config
from tests.processes import finish, script


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("ν ≠ ½", r"$\nu$ $\ne$ $\frac{1}{2}$"),
        ("1½", r"1$\frac{1}{2}$"),
        ("10⁴", r"10\textsuperscript{4}"),
        ("10⁻¹²", r"10\textsuperscript{$-$12}"),
        ("σ²", r"$\sigma$\textsuperscript{2}"),
        ("S₀", r"S\textsubscript{0}"),
        ("≮ ∉", r"$\not{<}$ $\not{\in}$"),
        ("σ̂ x̄", r"$\hat{\sigma}$ \={x}"),
        ("Itô, Erdős", r"Itô, Erd\H{o}s"),
        ("5 µs, Λ, ς", r"5 $\mu$s, $\Lambda$, $\varsigma$"),
        ("①2 漢", "U+24602 U+6F22"),
    ],
)
def test_latex_keeps_the_meaning_of_symbols(text, latex):
    assert escaped(text) == latex


@pytest.mark.parametrize("output", ["csv", "latex", "markdown", "table"])
def test_redirected_output_is_utf8_in_any_locale(write, output):
    path = write(config(estimators={"name": "pathwise", "label": "Itô ε"}, table={"value": "mean"}))
    done = subprocess.run(
        [sys.executable, "-m", "greekbench", "run", path, "--format", output],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert (r"Itô $\varepsilon$" if output == "latex" else "Itô ε") in done.stdout.decode("utf-8")


def test_figures_are_drawn_under_a_notebooks_backend(write):
    path = write(config(model=BS, samples=[100, 200], replications=2))
    backend = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    assert finish("run", path, env=os.environ | backend).returncode == 0
    assert Path("results/config_samples.png").exists()


def test_the_users_own_backend_is_kept():
    text = "import greekbench.report.figures, matplotlib; print(matplotlib.get_backend())"
    assert script(text, env=os.environ | {"MPLBACKEND": "pdf"}).stdout == "pdf\n"


def test_the_help_of_run_is_whole():
    """Older releases of typer crash here with a current click, or drop the arguments' help."""
    shown = cli("run", "--help").stdout
    assert "A YAML file" in shown
    assert "\\[" not in shown, metadata.version("typer")


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/slurm/job_7/step_0/task_0",
            {"slurm/job_7/memory.max": "5000", "slurm/job_7/step_0/task_0/memory.max": "max"},
        ),
        (
            "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0",
            {
                "memory/slurm/job_7/memory.limit_in_bytes": "5000",
                "memory/slurm/job_7/step_0/memory.limit_in_bytes": str(2**63 - 4096),
                "memory/other/memory.limit_in_bytes": "10",
            },
        ),
        ("0::/the/hosts/name/for/a/container", {"memory.max": "5000"}),
    ],
)
def test_the_memory_limit_of_a_nested_control_group(monkeypatch, membership, files):
    system = {f"/sys/fs/cgroup/{name}": text for name, text in files.items()}
    system["/proc/self/cgroup"] = membership

    def read_text(path):
        if str(path) not in system:
            raise FileNotFoundError(path)
        return system[str(path)] + "\n"

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", read_text)
        found = memory.available_bytes()
    assert found == 5000


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named_at_once(write, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "lockf", refuse)
    done = cli("run", write(config()))
    assert done.exit_code == 2
    assert "cannot lock files; choose an --out on a local disk" in done.stderr


def test_a_refused_lock_is_not_taken_for_a_full_disk(write, monkeypatch):
    def refuse(*_, **__):
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorcode = sqlite3.SQLITE_IOERR_LOCK
        raise error

    monkeypatch.setattr(sqlite3, "connect", refuse)
    assert "cannot lock files" in cli("run", write(config())).stderr


def test_waiting_for_a_locked_store_is_announced(write, monkeypatch):
    path = write(config())
    cli("run", path)
    monkeypatch.setattr(store, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(store, "LOCK_SECONDS", 0.05)
    with contextlib.closing(sqlite3.connect("results/runs.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        done = cli("run", path)
    assert done.exit_code == 2
    assert done.stderr.startswith("warning: results/runs.sqlite is locked; waiting")
    assert "Another program is holding it" in done.stderr


@pytest.mark.parametrize("exists", [True, False])
def test_junit_is_written_through_a_symbolic_link(write, exists):
    if exists:
        write("old", "kept.xml").chmod(0o640)
    Path("link.xml").symlink_to("kept.xml")
    cli("check", write(config(model=BS)), "--junit", "link.xml")
    assert Path("link.xml").is_symlink()
    assert "<testsuite" in Path("kept.xml").read_text(encoding="utf-8")
    assert not exists or stat.S_IMODE(Path("kept.xml").stat().st_mode) == 0o640


def test_junit_is_written_into_a_pipe(write):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    cli("check", write(config(model=BS)), "--junit", "pipe")
    received = os.read(reader, 4096)
    os.close(reader)
    assert b"<testsuite" in received


def test_short_work_is_timed_on_windows_whose_cpu_clock_is_coarse(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(memo, "thread_time", lambda: 0.0156)
        _, seconds = memo.Memo().timed(sum, range(10_000))
    assert seconds > 0


def test_a_worker_exits_with_its_parent_on_windows_where_getppid_stays_the_same(monkeypatch):
    exited = threading.Event()
    waiting = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE) as parent:
        monkeypatch.setattr(os, "getppid", lambda: parent.pid)
        monkeypatch.setattr(os, "_exit", lambda _: exited.set())
        monkeypatch.setattr(local.signal, "signal", lambda *_: None)
        local._start_worker(parent.pid)
        assert not exited.wait(0.3)
    assert exited.wait(10)
