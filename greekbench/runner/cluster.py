"""Run tasks on a Dask cluster.

This uses Dask's futures directly: joblib's Dask backend hangs when a task keeps killing its worker.
"""

from __future__ import annotations

import re
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from greekbench.runner.errors import RunnerError
from greekbench.runner.fingerprint import code_fingerprint
from greekbench.runner.local import Outcomes
from greekbench.runner.parcel import deliver, failed, pack
from greekbench.runner.simulate import Task

CONNECT_SECONDS = 8
#: How long a cluster may be without workers, as when its batch jobs are still queued.
WORKERLESS_SECONDS = 600
IN_FLIGHT = 2000


def require_address(address: str) -> None:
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


def _require_same_code(client: Any) -> None:
    def fingerprint() -> str:
        from greekbench.runner.fingerprint import code_fingerprint

        return code_fingerprint()

    found = client.run(fingerprint, on_error="return")
    if others := [worker for worker, code in found.items() if code != code_fingerprint()]:
        raise RunnerError(
            f"refusing the cluster: the code on {', '.join(others)} differs from this command's. "
            "Install the same greekbench, NumPy and SciPy on every worker, and restart it"
        )


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    """Each task's index and outcome, as they finish. Dask retries the task of a lost worker."""
    client = _connect(address)
    try:
        _require_same_code(client)
        yield from _outcomes(client, tasks)
    except (OSError, CancelledError) as error:
        cause = f"lost the scheduler at {address} ({error}). Finished runs are stored; run it again"
        raise RunnerError(cause) from None
    finally:
        client.close(timeout=1)


def _outcomes(client: Any, tasks: Sequence[Task]) -> Outcomes:
    from distributed import KilledWorker

    waiting = enumerate(tasks)
    running: dict[Any, int] = {}
    last_seen = time.monotonic()
    while True:
        for index, task in islice(waiting, IN_FLIGHT - len(running)):
            running[client.submit(deliver, pack(task), pure=False)] = index
        if not running:
            return
        finished = [future for future in running if future.done()]
        for future in finished:
            index = running.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = "it killed every worker that tried it"
            yield index, failed(tasks[index], outcome) if isinstance(outcome, str) else outcome
        if finished or client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
            raise RunnerError(f"the cluster has had no worker for {WORKERLESS_SECONDS} s")
        time.sleep(0.0 if finished else 0.1)
