"""Turn a tape into instructions on registers, and run them on blocks of paths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.engine.compiled import instructions as code
from greekbench.engine.compiled.library import address_of, kernels
from greekbench.engine.moments import Moments
from greekbench.engine.replay.matrices import UNUSED, Scheduled, with_matrices
from greekbench.engine.replay.tape import (
    BIN,
    CALL,
    CHANGE,
    TAKE_CHANGE,
    Tape,
    TapeStep,
    UnrecordableError,
)

#: The registers of a tile should fit in this many doubles, which is most of a first-level cache.
CACHED = 3584
#: A tile is this large where NumPy is called on it, and its registers may then take so many doubles.
CALLED_TILE, MOST_DOUBLES = 2048, 2**22
#: Registers for the instructions that pack some of a tile: two places, each with room to overrun.
SPARE = 4
#: The operations that can take in a multiplication of their operand.
SCALING = code.AFFINE, code.AXPY, code.MULTIPLY, code.EXP, code.NDTR
#: The comparisons with a constant.
COMPARING = code.AT_LEAST, code.ABOVE
#: About what an operation costs, in additions. It shares out a replay's time among the estimators.
COSTS = {
    code.DIVIDE: 6,
    code.SQRT: 7,
    code.EXP: 7,
    code.LOG: 9,
    code.NDTR: 18,
    code.NDTRI: 18,
    code.TAKE: 4,
    code.SEARCH: 14,
    code.OUTPUT: 3,
    CALL: 60,
}


def _needed(tape: Tape, results: Iterable[int]) -> dict[int, int]:
    """The steps that the results need, and how often each is used."""
    uses: dict[int, int] = {}
    waiting = [tuple(results)]
    while waiting:
        for number in waiting.pop():
            if number in uses:
                uses[number] += 1
            else:
                uses[number] = 1
                waiting.append(tape.steps[number].operands)
    return uses


def cost_of(tape: Tape, results: Sequence[int]) -> int:
    """About how many additions it would take to compute just these results on one path."""
    return _cost(tape, _needed(tape, results), len(results))


def _cost(tape: Tape, numbers: Iterable[int], results: int) -> int:
    steps = (tape.steps[number] for number in numbers)
    costs = (COSTS.get(step.operation, max(len(step.operands) // 3, 1)) for step in steps)
    return sum(costs) + COSTS[code.OUTPUT] * results


def _merged(step: TapeStep, steps: Sequence[TapeStep], uses: Mapping[int, int]) -> TapeStep:
    """The step together with what only it uses, as far as one instruction does it all."""
    operation, operands, k, offset, _ = step
    if len(operands) == 1 and uses[operands[0]] == 1:
        inner = steps[operands[0]]
        if operation == code.AFFINE and inner.operation == code.LOAD:
            return inner._replace(k=k, offset=offset)
        # A rounded sum has the sign of the exact one, so x + l ≥ 0 just when x ≥ −l.
        if (
            operation in COMPARING
            and inner.operation == code.AFFINE
            and abs(k) == 1
            and offset == 0
            and math.isfinite(inner.offset)
        ):
            return TapeStep(operation, inner.operands, inner.k * k, -inner.offset * k)
    if operation not in SCALING or abs(k) != 1:
        return step
    # The operands may change places only if nothing is done to the first.
    for i, number in enumerate(operands if k == 1 and offset == 0 else operands[:1]):
        inner, other = steps[number], operands[1 - i : 2 - i]
        if uses[number] > 1:
            continue
        if inner.operation == code.AFFINE and inner.offset == 0:
            both = code.SCALED_MULTIPLY if operation == code.MULTIPLY else operation
            return _merged(TapeStep(both, inner.operands + other, inner.k * k, offset), steps, uses)
        if offset != 0 or operation in (code.AFFINE, code.MULTIPLY):
            continue
        if inner.operation == code.AFFINE:
            step = TapeStep(operation, inner.operands + other, inner.k * k, inner.offset * k)
            return _merged(step, steps, uses)
        if inner.operation == code.MULTIPLY and operation == code.AXPY and k == 1:
            return TapeStep(code.MULTIPLY_ADD, inner.operands + other)
    return step


def _schedule(tape: Tape, results: Sequence[int], uses: Mapping[int, int]) -> list[Scheduled]:
    """The steps in the order in which to run them, each with its number.

    NumPy code does one operation on all dates before the next. Here all is done for one date before
    the next, so that few values are alive at once.
    """
    outputs: dict[int, list[int]] = {}
    for slot, number in enumerate(results):
        outputs.setdefault(number, []).append(slot)
    order: list[Scheduled] = []
    wanted = set(results)
    # Backwards, so that a step which is merged into its only user is left out.
    for number in sorted(uses, key=lambda n: (tape.progress[n], n), reverse=True):
        step = tape.steps[number]
        if number not in wanted or step.operation == code.FILL:
            continue
        step = _merged(step, tape.steps, uses)
        wanted.update(step.operands)
        order += [
            Scheduled((), TapeStep(code.OUTPUT, (number,), extra=slot))
            for slot in outputs.get(number, ())
        ]
        order.append(Scheduled((number,), step))
        # A constant is filled in anew for each use, so that it holds no register meanwhile.
        order += [
            Scheduled((n,), tape.steps[n])
            for n in set(step.operands)
            if tape.steps[n].operation == code.FILL
        ]
    return with_matrices(order[::-1])


def _registers(order: Sequence[Scheduled]) -> tuple[list[tuple[list[int], list[int]]], int]:
    """For each instruction, the registers of its results and of its operands; and how many in all."""
    last_use = {n: i for i, (_, step) in enumerate(order) for n in step.operands}
    constants = {numbers[0] for numbers, step in order if step.operation == code.FILL}
    found: list[tuple[list[int], list[int]]] = []
    held: dict[int, int] = {}
    free: list[int] = []
    count = 0
    for i, (numbers, step) in enumerate(order):
        operands = [held[n] for n in step.operands]
        freed = [held.pop(n) for n in set(step.operands) if last_use[n] == i or n in constants]
        if step.operation != code.DOTS:  # which writes some results before it has read all operands
            free += freed
            freed = []
        for number in dict.fromkeys(numbers):
            held[number] = free.pop() if free else count
            count = max(count, held[number] + 1)
        found.append(([held[number] for number in numbers], operands))
        free += freed + ([held.pop(UNUSED)] if UNUSED in held else [])
    return found, count


def _tile_for(registers: int) -> int:
    """How many paths to take at a time.

    If the registers are too many for the cache anyway, a longer tile saves steps of the loop. It is
    an odd number of vectors, so that the registers' same places do not compete for the same lines.
    """
    return min(max(CACHED // registers, 64), 512) if registers < 128 else 5 * code.LANES


class Program:
    """Computes the steps `results` of a tape, none of which is a constant."""

    def __init__(self, tape: Tape, results: Sequence[int]) -> None:
        uses = _needed(tape, results)
        order, self.size = _schedule(tape, results, uses), len(results)
        registers, count = _registers(order)
        self.cost = _cost(tape, uses, len(results))
        #: The rows of the draws that it reads.
        self.reads = {step.extra for _, step in order if step.operation == code.LOAD}
        self._calls = [
            (i, step.extra, *registers[i])
            for i, (_, step) in enumerate(order)
            if step.operation == CALL
        ]
        # After the registers come the spare ones, and then the bins of each SCATTER.
        bins, total = {}, count + SPARE
        for numbers, step in order:
            if step.operation == code.SCATTER:
                bins[numbers[0]], total = total, total + step.extra
        tile = CALLED_TILE if self._calls else _tile_for(count)
        self._tile = max(min(tile, MOST_DOUBLES // total) // code.LANES, 1) * code.LANES
        self._registers = aligned(total * self._tile).reshape(-1, self._tile)
        self._registers.fill(0.0)
        #: The arrays that instructions point at.
        self._kept: list[Any] = [tape.tables]
        encoded = [
            self._encoded(tape, scheduled, places, count, bins)
            for scheduled, places in zip(order, registers, strict=True)
        ]
        self._integers = np.array([x[: code.INTEGERS] for x in encoded], dtype=np.int64)
        self._doubles = np.array([x[code.INTEGERS :] for x in encoded], dtype=float)
        self._addresses = [x.ctypes.data for x in (self._integers, self._doubles, self._registers)]
        self._kernel = kernels().replay

    def _encoded(
        self,
        tape: Tape,
        scheduled: Scheduled,
        registers: tuple[list[int], list[int]],
        spare: int,
        bins: Mapping[int, int],
    ) -> tuple[float, ...]:
        """The instruction's integers and doubles."""
        operation, operands, k, offset, extra = scheduled.step
        tile, (written, read) = self._tile, registers
        to, a, b, c = (
            register * tile for register in (*(written[:1] or [0]), *read[:3], 0, 0, 0)[:4]
        )
        if operation == code.LOAD:
            a = extra
        elif operation == code.OUTPUT:
            b = extra
        elif operation in (code.EXP, code.NDTR):
            b, c = spare * tile, (spare + SPARE // 2) * tile
        elif operation in (code.TAKE, code.SEARCH):
            b, c = address_of(tape.tables[extra]), len(tape.tables[extra]) - 1
        elif operation == BIN:
            operation, a = code.AFFINE, (bins[operands[0]] + extra) * tile
        elif operation in (code.COMBINE, code.COMBINES, code.DOT, code.DOTS, code.SCATTER):
            listed = written + read if len(written) > 1 else read
            a, b = self._address(np.array(listed, dtype=np.int64) * tile), len(operands)
            if operation in (code.COMBINE, code.COMBINES):
                c = self._address(np.array(extra, dtype=float))
            elif operation == code.DOTS:
                b, c = len(written) // code.SIDE**2, extra
            elif operation == code.SCATTER:
                c, k = bins[scheduled.numbers[0]] * tile, extra
        elif operation in (CHANGE, TAKE_CHANGE):
            raise UnrecordableError("a derivative is used as a number")
        return operation, to, a, b, c, k, offset

    def _address(self, array: Array) -> int:
        self._kept.append(array)
        return address_of(array)

    def values(self, rows: Array, paths: int) -> Array:
        """Each result on each path, (results, paths). `rows` has the address of each row of draws."""
        stride = paths + -paths % code.LANES
        out = aligned(self.size * stride).reshape(self.size, stride)
        self._run(rows, paths, out, stride)
        return out[:, :paths]

    def new_sums(self) -> Array:
        return np.zeros((self.size, code.SUMS))

    def add_to(self, sums: Array, rows: Array, paths: int) -> None:
        """Add the powers of each result on these paths to its running sums."""
        self._run(rows, paths, sums, 0)

    @staticmethod
    def moments(sums: Array, paths: int) -> list[Moments]:
        """Of each result, from the running sums over so many paths."""
        powers = sums[:, code.LANES :].reshape(len(sums), 4, code.LANES).sum(axis=2)
        return [
            Moments(paths, p, *s) for p, s in zip(sums[:, 0].tolist(), powers.tolist(), strict=True)
        ]

    def _run(self, rows: Array, paths: int, out: Array, stride: int) -> None:
        integers, doubles, registers = self._addresses
        inputs, results = address_of(rows), address_of(out)

        def instructions(start: int, stop: int, first: int, end: int) -> None:
            at = integers + 8 * code.INTEGERS * start, doubles + 8 * code.DOUBLES * start
            self._kernel(
                *at, stop - start, registers, self._tile, inputs, first, end, results, stride
            )

        if not self._calls:
            instructions(0, len(self._integers), 0, paths)
            return
        for first in range(0, paths, self._tile):
            end, start = min(first + self._tile, paths), 0
            tile = self._registers[:, : end - first + (first - end) % code.LANES]
            for stop, function, (result,), operands in self._calls:
                instructions(start, stop, first, end)
                tile[result] = function(*(tile[register] for register in operands))
                start = stop + 1
            instructions(start, len(self._integers), first, end)


def aligned(size: int) -> Array:
    """Room for so many doubles that starts on a cache line, so that no vector straddles two."""
    room = np.empty(size + 7)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + size]
