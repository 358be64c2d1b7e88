"""Run tasks on a Dask cluster.

This uses Dask's futures directly: joblib's Dask backend hangs when a task keeps killing its worker.
"""

from __future__ import annotations

import platform
import re
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from threadpoolctl import threadpool_limits

from greekbench.core.run import Run
from greekbench.runner.errors import RunnerError
from greekbench.runner.local import TaskResults
from greekbench.runner.packing import Code, PackedTask, Packer, code_mismatch, deliver, failed
from greekbench.runner.task import Finished, Task, TaskResult
from greekbench.runner.unfinished import Unfinished

CONNECT_SECONDS = 8
#: How long a cluster may be without workers, as when its batch jobs are still queued.
WORKERLESS_SECONDS = 600
#: At most this many tasks are submitted to the scheduler at a time.
IN_FLIGHT = 2000
#: A running task reports its finished replications at most this often, to spare the scheduler.
REPORT_SECONDS = 0.2
#: The topic of those messages among Dask's events.
TOPIC = "greekbench"


def require_address(address: str) -> None:
    """Raise `RunnerError` unless this has the form of a scheduler's address."""
    match = re.fullmatch(r"(?:tcp|tls)://[^/\s]+:(\d{1,5})", address)
    if not match or not 0 < int(match[1]) < 2**16:
        raise RunnerError(f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise RunnerError(
            "--scheduler needs Dask: install greekbench with its extra [cluster]"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise RunnerError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _first_mismatch(codes: list[Code], packer_name: str) -> str | None:
    return next(filter(None, (code_mismatch(code, packer_name) for code in codes)), None)


def _require_same_code(client: Any, packer: Packer) -> None:
    """Raise `RunnerError` unless every worker has this process's Python and code.

    Python is compared first. Both checks are functions that a worker imports by name, because
    bytecode sent to another version of Python could crash it.
    """
    ours = platform.python_version_tuple()[:2]
    causes = {
        worker: f"its Python differs: it has {'.'.join(theirs[:2])}, not {'.'.join(ours)}"
        for worker, theirs in client.run(platform.python_version_tuple).items()
        if tuple(theirs[:2]) != ours
    }
    if not causes:
        found = client.run(
            _first_mismatch, [*packer.codes.values()], packer.name, on_error="return"
        )
        causes = {
            worker: cause if isinstance(cause, str) else f"its greekbench differs ({cause!r})"
            for worker, cause in found.items()
            if cause
        }
    if causes:
        raise RunnerError(
            f"refusing the cluster because of {', '.join(causes)}: {next(iter(causes.values()))}. "
            "Give every worker this command's Python, greekbench, NumPy and SciPy, and the modules "
            "that plug-ins import; then restart it"
        )


def _work(packed: PackedTask) -> TaskResult | str:
    """Run a task on a Dask worker, and report its replications as they finish."""
    from distributed import get_worker

    worker = get_worker()
    if worker.state.nthreads > 1:
        # A task limits BLAS to one thread, and restores the old limit when it ends. Make that limit
        # 1 too, or tasks in this worker's other threads would be affected.
        threadpool_limits(1)
    unsent: Finished = []
    last_sent = time.monotonic()

    def report(runs: Finished) -> None:
        nonlocal last_sent
        unsent.extend(runs)
        if time.monotonic() - last_sent >= REPORT_SECONDS:
            rows = [[key, replication, *map(float, run)] for key, replication, run in unsent]
            worker.log_event(TOPIC, [packed.packer_name, packed.task_index, rows])
            unsent.clear()
            last_sent = time.monotonic()

    return deliver(packed, report)


def _listen(client: Any, packer: Packer, unfinished: Unfinished) -> None:
    """Pass the replications that running tasks report on to `unfinished`, to be stored."""

    def receive(event: tuple[float, Any]) -> None:
        sender, index, rows = event[1]
        if sender == packer.name:  # other commands may share the cluster
            unfinished.add(index, [(key, number, Run(*run)) for key, number, *run in rows])

    client.subscribe_topic(TOPIC, receive)


def run_on_cluster(
    tasks: Sequence[Task], address: str, unfinished: Unfinished | None = None
) -> TaskResults:
    """Yield each task's index and result as it finishes. Dask retries a lost worker's task."""
    packer = Packer(tasks)
    if packer.unsendable:
        raise RunnerError(next(iter(packer.unsendable.values())))
    client = _connect(address)
    try:
        _require_same_code(client, packer)
        if unfinished:
            _listen(client, packer, unfinished)
        yield from _submit_and_collect(client, packer)
    except (OSError, CancelledError) as error:
        cause = f"lost the scheduler at {address} ({error}). Finished runs are stored; run it again"
        raise RunnerError(cause) from None
    finally:
        client.close(timeout=1)


def _submit_and_collect(client: Any, packer: Packer) -> TaskResults:
    from distributed import KilledWorker

    tasks = packer.tasks
    waiting = iter(range(len(tasks)))
    running: dict[Any, int] = {}
    last_seen = time.monotonic()
    while True:
        for index in islice(waiting, IN_FLIGHT - len(running)):
            running[client.submit(_work, packer.pack(index), pure=False)] = index
        if not running:
            return
        finished = [future for future in running if future.done()]
        for future in finished:
            index = running.pop(future)
            try:
                result = future.result()
            except KilledWorker:
                result = "it killed every worker that tried it"
            yield index, failed(tasks[index], result) if isinstance(result, str) else result
        if finished or client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
            raise RunnerError(f"the cluster has had no worker for {WORKERLESS_SECONDS} s")
        time.sleep(0.0 if finished else 0.1)
