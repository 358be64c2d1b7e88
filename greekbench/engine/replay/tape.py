"""The list of what is done to one path, with constants folded and repeated steps merged."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import reduce
from itertools import chain, starmap
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.engine.compiled import instructions as code
from greekbench.engine.replay.changes import weights_of

#: A value on the tape: an int is the number of the step that computes it, and a float a constant.
Entry: TypeAlias = int | float
#: The operation of a step that is no instruction, but a call to NumPy on a whole tile.
CALL = -1
#: For a reverse sweep: a change of the parameters; one read from a table of such; a bin of SCATTER.
CHANGE, TAKE_CHANGE, BIN = -2, -3, -4
#: A step takes some 250 bytes while it is recorded.
MAX_STEPS = 300_000


class UnrecordableError(Exception):
    """The code is not just arithmetic on each path. The message says what it does."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        if (raised := RAISED.get()) is not None:
            raised.append(self)


#: While a formula is recorded: the errors so far, since the formula itself might catch them.
RAISED: ContextVar[list[UnrecordableError] | None] = ContextVar("raised", default=None)


class TapeFullError(UnrecordableError):
    """The code has too many steps."""


class TapeStep(NamedTuple):
    """An instruction whose operands are earlier steps. `extra` is its table, row or function."""

    operation: int
    operands: tuple[int, ...] = ()
    k: float = 1.0
    #: Adding −0 changes nothing, not even the sign of a zero.
    offset: float = -0.0
    extra: Any = None


def _sum_of(a: int, b: int) -> TapeStep:
    return TapeStep(code.AXPY, (min(a, b), max(a, b)))


class Tape:
    """Each method adds one operation, and takes at least one operand that is no constant."""

    #: How many paths the traced arrays seem to have. No array of dates is likely to be as long.
    paths = 61

    def __init__(self, allowance: int = 1) -> None:
        """The tape may have `allowance` times the usual number of steps."""
        self._most = allowance * MAX_STEPS
        #: The tables of changes, by identity.
        self.changes: dict[int, Array] = {}
        self.steps: list[TapeStep] = []
        #: For each step, how far through its path's draws it has to read: from 0 to 1.
        self.progress: list[float] = []
        self.tables: dict[bytes, Array] = {}
        self.rows = 0
        self._numbers: dict[TapeStep, int] = {}

    def add(self, step: TapeStep, progress: float = 0.0) -> int:
        number = self._numbers.get(step)
        if number is None:
            number = self._numbers[step] = len(self.steps)
            if number >= self._most:
                raise TapeFullError(f"a path takes more than {self._most:,} operations")
            self.steps.append(step)
            self.progress.append(max([progress, *map(self.progress.__getitem__, step.operands)]))
        return number

    def close(self) -> None:
        """Free what is needed only while steps are added."""
        self._numbers.clear()

    def draw(self, progress: float) -> int:
        """The next row of the random inputs."""
        self.rows += 1
        return self.add(TapeStep(code.LOAD, extra=self.rows - 1), progress)

    def apply(self, operation: int, *entries: Entry, extra: Any = None) -> int:
        operands = tuple(
            self.add(TapeStep(code.FILL, k=x, extra=math.copysign(1, x)))
            if isinstance(x, float)
            else x
            for x in entries
        )
        return self.add(TapeStep(operation, operands, extra=extra))

    def plus(self, a: Entry, b: Entry) -> Entry:
        if isinstance(a, float):
            a, b = b, a
        assert isinstance(a, int)
        if isinstance(b, float):
            return self.add(TapeStep(code.AFFINE, (a,), 1.0, b)) if b else a
        if (k := self._factor(a)) == self._factor(b) != 1:
            # A sum over dates of k·x is then k times that of x, which is often needed too.
            return self.times(self.add(_sum_of(*(self.steps[x].operands[0] for x in (a, b)))), k)
        return self.add(_sum_of(a, b))

    def _factor(self, a: int) -> float:
        """The constant by which the step multiplies, if it does nothing else."""
        operation, _, k, offset, _ = self.steps[a]
        return k if operation == code.AFFINE and offset == 0 and 1e-100 < abs(k) < 1e100 else 1.0

    def minus(self, a: Entry, b: Entry) -> Entry:
        if isinstance(b, float):
            return self.plus(a, -b)
        if isinstance(a, float):
            return self.add(TapeStep(code.AFFINE, (b,), -1.0, a))
        return self.add(TapeStep(code.AXPY, (b, a), -1.0))

    def times(self, a: Entry, b: Entry) -> Entry:
        if isinstance(a, float):
            a, b = b, a
        assert isinstance(a, int)
        if isinstance(b, float):
            if b == 0:  # as for the derivative of one asset in another's spot
                return 0.0
            operation, operands, k, offset, _ = self.steps[a]
            if operation == code.AFFINE and offset == 0 and 1e-100 < abs(k * b) < 1e100:
                a, b = operands[0], k * b
            return a if b == 1 else self.add(TapeStep(code.AFFINE, (a,), b + 0.0))
        return self.add(TapeStep(code.MULTIPLY, (min(a, b), max(a, b))))

    def combination(self, terms: Iterable[tuple[Entry, Entry]]) -> Entry:
        """Σ a·b over the pairs. Many terms make one step."""
        constant, scaled, products = 0.0, dict[int, float](), list[tuple[int, int]]()
        for a, b in terms:
            if isinstance(a, float):
                a, b = b, a
            if isinstance(a, float):
                constant += a * b
            elif isinstance(b, int):
                products.append((a, b))
            elif b:
                if (k := self._factor(a)) != 1:
                    a = self.steps[a].operands[0]
                scaled[a] = scaled.get(a, 0.0) + k * b
        parts: list[Entry] = []
        if len(scaled) > 2:
            parts.append(
                self.add(TapeStep(code.COMBINE, tuple(scaled), extra=tuple(scaled.values())))
            )
        else:
            parts += starmap(self.times, scaled.items())
        if len(products) > 2:
            parts.append(self.add(TapeStep(code.DOT, tuple(chain(*products)))))
        else:
            parts += starmap(self.times, products)
        steps = [part for part in parts if isinstance(part, int)]
        return reduce(self.plus, [*steps, constant]) if steps else constant

    def change(self, change: Any) -> Entry:
        """The entry of a `Change`."""
        weights = weights_of(change)
        return self.add(TapeStep(CHANGE, extra=weights)) if weights else 0.0

    def over(self, a: Entry, b: Entry) -> Entry:
        """Dividing takes ten times as long as multiplying, which differs in the last bit only."""
        if isinstance(b, float) and 1e-300 < abs(b) < 1e300:
            return self.times(a, 1 / b)
        return self.apply(code.DIVIDE, a, b)

    def less(self, a: Entry, b: Entry, or_equal: bool) -> Entry:
        with_constant = code.AT_LEAST if or_equal else code.ABOVE
        if isinstance(a, float):
            return self.add(TapeStep(with_constant, (int(b),), 1.0, a))
        if isinstance(b, float):
            return self.add(TapeStep(with_constant, (a,), -1.0, -b))
        return self.apply(code.AT_MOST if or_equal else code.LESS, a, b)

    def maximum(self, a: Entry, b: Entry) -> Entry:
        return self.apply(code.MAXIMUM, a, b)

    def negated(self, a: Entry) -> Entry:
        return -a if isinstance(a, float) else self.times(a, -1.0)

    def power(self, a: Entry, b: Entry) -> Entry:
        if not isinstance(b, float) or not (abs(b) <= 8 and (2 * b).is_integer()):
            return self.apply(CALL, a, b, extra=np.power)
        if b < 0:
            return self.over(1.0, self.power(a, -b))
        factors = [a] * int(b) + ([self.apply(code.SQRT, a)] if b % 1 else [])
        return reduce(self.times, factors) if factors else 1.0

    def where(self, condition: Entry, a: Entry, b: Entry) -> Entry:
        if isinstance(condition, float):
            return a if condition else b
        return a if type(a) is type(b) and a == b else self.apply(code.WHERE, condition, a, b)

    def _kept(self, table: Array) -> bytes:
        table = np.array(table, dtype=float)
        name = hashlib.sha256(table.tobytes()).digest()
        self.tables.setdefault(name, table)
        return name

    def take(self, table: Array) -> Callable[[Entry], Entry]:
        """The function that reads the table at an index."""
        if table.dtype == object:
            self.changes[id(table)] = table
            return lambda i: (
                self.change(table[int(i)])
                if isinstance(i, float)
                else self.apply(TAKE_CHANGE, i, extra=id(table))
            )
        name = self._kept(table)
        return lambda i: (
            float(table[int(i)]) if isinstance(i, float) else self.apply(code.TAKE, i, extra=name)
        )

    def search(self, entries: Array) -> Callable[[Entry], Entry]:
        """The function that counts how many of the sorted entries are at most a number."""
        finite = entries[np.isfinite(entries)]
        low, span = (finite[0], np.ptp(finite)) if len(finite) else (0.0, 0.0)
        slots = max(2 * len(entries), 1024)
        scale = slots / span if 1e-300 < span < 1e300 else 1.0
        slot_of_entry = np.clip((entries - low) * scale, 0, slots - 1).astype(int)
        guide = np.searchsorted(slot_of_entry, np.arange(slots + 1))
        name = self._kept(np.concatenate([[low, scale, slots - 1], guide, entries]))
        return lambda x: (
            float(np.searchsorted(entries, x, "right"))
            if isinstance(x, float)
            else self.apply(code.SEARCH, x, extra=name)
        )
