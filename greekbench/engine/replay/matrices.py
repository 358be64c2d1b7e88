"""Find the sums that are entries of one product of matrices, and compute several at a time.

A sum alone loads one or two registers for each multiplication, so it waits on the cache. Its
neighbours in a product of matrices load the same ones. Every sum keeps its terms and their order,
so its bits do not depend on which others it is computed with.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from greekbench.engine.compiled import instructions as code
from greekbench.engine.replay.tape import TapeStep

#: In the place of a step's number, for a result that nothing reads.
UNUSED = -1
#: Sums are computed together only if at least this share of the multiplications is wanted.
DENSE = 0.6

Factors = tuple[int, ...]


class Scheduled(NamedTuple):
    """An instruction, with the numbers of the steps of the tape that it computes."""

    numbers: tuple[int, ...]
    step: TapeStep


def with_matrices(order: Sequence[Scheduled]) -> list[Scheduled]:
    """The same work. Sums that are computed together take the place of the first of them."""
    single = {numbers[0]: step for numbers, step in order if numbers}
    together = {
        number: joint
        for joint in chain(_combinations(single), _products(single))
        for number in joint.numbers
    }
    outputs: dict[int, list[Scheduled]] = {}
    for scheduled in order:
        if not scheduled.numbers:
            outputs.setdefault(scheduled.step.operands[0], []).append(scheduled)
    found: list[Scheduled] = []
    done: set[int] = set()
    for scheduled in order:
        if not scheduled.numbers or scheduled.numbers[0] in done:
            continue
        if joint := together.get(scheduled.numbers[0]):
            scheduled = joint
        waiting = [scheduled]
        if scheduled.step.operation == code.COMBINES:
            draws = [n for n in scheduled.step.operands if n not in done]
            waiting[:0] = [Scheduled((n,), single[n]) for n in draws]
        for numbers, step in waiting:
            found.append(Scheduled(numbers, step))
            if step.operation != code.FILL:  # which is repeated for each use
                done.update(numbers)
            for number in numbers:
                found += outputs.get(number, ())
    return found


def _combinations(steps: Mapping[int, TapeStep]) -> Iterator[Scheduled]:
    """Rows of a constant matrix times the draws, such as a Cholesky factor times normals.

    A row that skips a draw gives it the weight 0. Other operands are left alone: they may have
    overflowed, and 0·∞ is not 0.
    """
    draws = {number for number, step in steps.items() if step[:4] == TapeStep(code.LOAD)[:4]}
    rows = [
        number
        for number, (operation, operands, *_) in steps.items()
        if operation == code.COMBINE
        and draws.issuperset(operands)
        and list(operands) == sorted(operands)
    ]
    at = 0
    while at < len(rows):
        numbers = rows[at : at + code.ROWS]
        weights = [dict(zip(steps[n].operands, steps[n].extra, strict=True)) for n in numbers]
        used = sorted(set(chain(*weights)))
        if sum(map(len, weights)) < DENSE * code.ROWS * len(used):
            at += 1
            continue
        at, missing = at + len(numbers), code.ROWS - len(numbers)
        columns = [[row.get(n, 0.0) for row in weights] + [0.0] * missing for n in used]
        step = TapeStep(code.COMBINES, tuple(used), extra=columns)
        yield Scheduled((*numbers, *[UNUSED] * missing), step)


def _products(steps: Mapping[int, TapeStep]) -> Iterator[Scheduled]:
    """Bands of SIDE rows of a product of two random matrices, such as adjoints and draws."""
    place = {number: i for i, number in enumerate(steps)}
    rows = list(_rows(steps))
    at, side = 0, code.SIDE
    while at < len(rows):
        # A band that has too few rows or columns repeats its first factors, and drops the results.
        band = (rows[at : at + side] + [(rows[at][0], {})] * side)[:side]
        columns = list(dict.fromkeys(chain(*(entries for _, entries in band))))
        lefts = [left for left, _ in band]
        if sum(len(entries) for _, entries in band) < DENSE * side * len(columns) or any(
            len(left) != len(lefts[0]) for left in lefts
        ):
            at += 1
            continue
        at, missing = at + side, -len(columns) % side
        numbers = [e.get(column, UNUSED) for column in columns for _, e in band]
        numbers += [UNUSED] * (side * missing)
        factors = lefts + columns + columns[:1] * missing
        operands = tuple(
            n
            for i in range(0, len(factors), side)
            for term in zip(*factors[i : i + side], strict=True)
            for n in term
        )
        if max(map(place.__getitem__, operands)) < min(place[n] for n in numbers if n != UNUSED):
            yield Scheduled(tuple(numbers), TapeStep(code.DOTS, operands, extra=len(lefts[0])))


def _rows(steps: Mapping[int, TapeStep]) -> Iterator[tuple[Factors, dict[Factors, int]]]:
    """Each run of DOTs that have one factor of every product in common.

    It is given as those factors, and the number of each DOT by its other factors.
    """
    dots = [(n, step.operands) for n, step in steps.items() if step.operation == code.DOT]
    at = 0
    while at + 1 < len(dots):
        first, second = dots[at][1], dots[at + 1][1]
        same = [i + (first[i] != second[i]) for i in range(0, min(len(first), len(second)), 2)]
        other = [i ^ 1 for i in same]
        common, entries = tuple([first[i] for i in same]), dict[Factors, int]()
        for number, operands in (dots[i] for i in range(at, len(dots))):
            if len(operands) != 2 * len(same) or tuple([operands[i] for i in same]) != common:
                break
            entries[tuple([operands[i] for i in other])] = number
        if len(entries) > 1:
            yield common, entries
        at += max(len(entries), 1)
