"""A task packed for another process, with the plug-ins that it needs to be unpacked."""

from __future__ import annotations

import pickle
from typing import NamedTuple

import cloudpickle

from greekbench.experiment import plugins
from greekbench.experiment.plugins import Plugin
from greekbench.runner.fingerprint import code_fingerprint
from greekbench.runner.simulate import Outcome, Task, perform


class Parcel(NamedTuple):
    plugins: tuple[Plugin, ...]
    task: bytes
    code: tuple[str, ...]


def _code_of(task: Task) -> tuple[str, ...]:
    used = [c for r in task.requests for c in (*r.problem.components.values(), r.estimator)]
    return code_fingerprint(), *plugins.plugin_fingerprints(used)


def pack(task: Task) -> Parcel:
    return Parcel(tuple(plugins.LOADED.values()), cloudpickle.dumps(task), _code_of(task))


def failed(task: Task, cause: str) -> Outcome:
    return Outcome([], dict.fromkeys(task.keys, cause))


def deliver(parcel: Parcel) -> Outcome | str:
    """Run the task in a worker, or say why this worker must not."""
    try:
        for plugin in parcel.plugins:
            plugins.install(plugin)
        task = pickle.loads(parcel.task)
        if _code_of(task) != parcel.code:
            # A helper of a plug-in may have been edited since this worker loaded it.
            for plugin in parcel.plugins:
                plugins.install(plugin, again=True)
            task = pickle.loads(parcel.task)
    except Exception as error:
        return f"a worker could not load the task: {type(error).__name__}: {error}"
    if _code_of(task) != parcel.code:
        return "a worker's code differs from this command's, so it was refused"
    return perform(task)
