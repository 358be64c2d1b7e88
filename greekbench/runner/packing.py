"""Send tasks to worker processes, and make sure that they run the same code as this process.

A run is stored under a hash of the code that this process has loaded. A worker imports its own
copy, which may differ: a file may have been edited since, a variable changed at run time, or
another version installed on a cluster. Its runs would then be stored under the wrong hash.

So the `Packer` sends each task with a description of its `Code`. In the worker, `deliver` loads
that code and compares the hashes before it runs the task.
"""

from __future__ import annotations

import importlib
import pickle
import pkgutil
import sys
import threading
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from weakref import WeakValueDictionary

from greekbench.experiment import plugins
from greekbench.experiment.plugins import Plugin
from greekbench.runner.fingerprint import Classes, Fingerprints, classes_of, interpreter
from greekbench.runner.identity.graph import Variable
from greekbench.runner.pickling import dumps
from greekbench.runner.simulate import perform
from greekbench.runner.task import Report, Task, TaskResult

#: The size limit of a pickled variable. A larger one is not sent, so a worker must get the same
#: value by importing its module.
VARIABLE_BYTES = 2**20


class Code(NamedTuple):
    """What a worker needs to load the code of a task, and to check that it has the right code."""

    interpreter: str
    #: The hash of the code in the sending process.
    digest: str
    #: The task's classes, pickled: in full if from a script or a notebook, and else by name.
    classes: bytes
    plugins: tuple[Plugin, ...]
    #: The user's own packages and modules that the classes reach, and the folders that hold them.
    packages: tuple[str, ...]
    folders: tuple[str, ...]
    #: The variables of those modules, each pickled, since they may have changed after import.
    variables: tuple[bytes, ...]


class PackedTask(NamedTuple):
    """A task as it is sent to a worker. It stays pickled until its code has been loaded."""

    code: Code
    task: bytes
    packer_name: str
    task_index: int


#: The packers of this process, by name. A worker that finds a task's packer here is a thread of the
#: sending process.
_PACKERS: WeakValueDictionary[str, Packer] = WeakValueDictionary()
#: In a worker: the hashes of the code that it has been verified to have.
_VERIFIED: set[str] = set()
#: In a worker: its cache of code hashes, in a list so that it can be replaced on a reload.
_FINGERPRINTS = [Fingerprints()]
#: A Dask worker may have several threads, and none of them must see a half-loaded module.
_LOADING = threading.RLock()


class Packer:
    """Packs a list of tasks for workers.

    It records their code when it is made, before this process can change any variable. `unsendable`
    gives the reason for each task, by its index, whose code cannot be pickled.
    """

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self.name = uuid.uuid4().hex
        _PACKERS[self.name] = self
        self._classes = [
            classes_of(x for request in task.requests for x in (request.problem, request.estimator))
            for task in tasks
        ]
        self.codes: dict[Classes, Code] = {}
        causes, fingerprints = {}, Fingerprints()
        for classes in dict.fromkeys(self._classes):
            try:
                self.codes[classes] = _code_of(classes, fingerprints)
            except Exception as error:
                causes[classes] = f"the code cannot be sent to a worker: {_error_text(error)}"
        self.unsendable = {i: causes[c] for i, c in enumerate(self._classes) if c in causes}

    def pack(self, index: int) -> PackedTask:
        return PackedTask(
            self.codes[self._classes[index]], dumps(self.tasks[index]), self.name, index
        )


def _error_text(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _code_of(classes: Classes, fingerprints: Fingerprints) -> Code:
    reach = fingerprints.reach(classes)
    modules = sorted(name for name in reach.modules if _is_users(name))
    variables = {
        (variable.holder, variable.name): variable
        for variable in reach.variables
        if variable.holder.partition(":")[0] in modules
        and "<locals>" not in variable.holder
        and _is_data(variable.value)
    }
    return Code(
        interpreter(),
        reach.digest,
        dumps(classes),
        tuple(plugins.LOADED.values()),
        tuple(dict.fromkeys(name.partition(".")[0] for name in modules)),
        tuple(dict.fromkeys(map(_folder_of, modules))),
        tuple(filter(None, map(_pickled, variables.values()))),
    )


def _is_users(module: str) -> bool:
    return module in sys.modules and plugins.is_users(sys.modules[module])


def _is_data(value: object) -> bool:
    """Whether a value is plain data, and not a function, class, module or descriptor."""
    return not (callable(value) or isinstance(value, ModuleType) or hasattr(type(value), "__get__"))


def _folder_of(module: str) -> str:
    """The entry of `sys.path` under which the module is found."""
    file = Path(str(sys.modules[module].__file__)).absolute()
    depth = module.count(".") + (file.stem == "__init__")
    return str(file.parents[min(depth, len(file.parents) - 1)])


def _pickled(variable: Variable) -> bytes | None:
    with suppress(Exception):
        if len(pickled := dumps(variable)) <= VARIABLE_BYTES:
            return pickled
    return None


def failed(task: Task, cause: str) -> TaskResult:
    """The result of a task whose cells have all failed for this cause."""
    return TaskResult([], dict.fromkeys(task.keys, cause))


def code_mismatch(code: Code, packer_name: str) -> str | None:
    """Load the code in this worker. Returns why it differs from the sender's, or else None."""
    if packer_name in _PACKERS:
        return None
    if code.interpreter != interpreter():
        # Unpickling another interpreter's bytecode and running it would crash this one.
        return f"a worker's Python differs: it has {interpreter()}, not {code.interpreter}"
    with _LOADING:
        if code.digest in _VERIFIED:
            return None
        with suppress(Exception):
            if _load_and_compare(code):
                return None
        # The user's modules may have been edited since this worker imported them.
        try:
            if _load_and_compare(code, reload=True):
                return None
        except Exception as error:
            return f"a worker could not load the code: {_error_text(error)}"
    return "a worker's code differs from this command's"


def _load_and_compare(code: Code, reload: bool = False) -> bool:
    """Load the code, and return whether its hash equals the sender's.

    With `reload`, the user's modules are imported afresh. If the hashes still differ, their
    variables are given the sender's values.
    """
    sys.path += [folder for folder in code.folders if folder not in sys.path]
    if reload:
        _VERIFIED.clear()
        _FINGERPRINTS[0] = Fingerprints()
        importlib.invalidate_caches()
        for name in [name for name in sys.modules if name.partition(".")[0] in code.packages]:
            del sys.modules[name]
    for plugin in code.plugins:
        plugins.install(plugin, reload)
    classes = pickle.loads(code.classes)
    if reload:
        if Fingerprints().reach(classes).digest != code.digest:
            for variable in code.variables:
                with suppress(Exception):  # the check below tells whether it mattered
                    holder, name, value = pickle.loads(variable)
                    setattr(pkgutil.resolve_name(holder), name, value)
        _FINGERPRINTS[0] = Fingerprints()
    if _FINGERPRINTS[0].reach(classes).digest != code.digest:
        return False
    _VERIFIED.add(code.digest)
    return True


def deliver(packed: PackedTask, report: Report | None = None) -> TaskResult | str:
    """Run a task in this worker, or return why it cannot, such as a mismatch of code."""
    if packer := _PACKERS.get(packed.packer_name):
        # The worker is a thread of the command itself. Unpickling a notebook's class here would
        # replace its methods by copies that no longer see the notebook's variables.
        return perform(packer.tasks[packed.task_index], report)
    with _LOADING:
        if cause := code_mismatch(packed.code, packed.packer_name):
            return cause
        try:
            task = pickle.loads(packed.task)
        except Exception as error:
            return f"a worker could not load the task: {_error_text(error)}"
    return perform(task, report)
