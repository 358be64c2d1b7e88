"""Record some formulas, check the replay of each against NumPy, and run those that agree."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.engine.compiled.library import address_of
from greekbench.engine.garbage import not_collecting
from greekbench.engine.inputs import Drawing, Inputs
from greekbench.engine.replay.draws import TracedStreams, gather
from greekbench.engine.replay.program import Program, cost_of
from greekbench.engine.replay.tape import RAISED, Tape, TapeFullError, UnrecordableError
from greekbench.engine.replay.traced import Traced
from greekbench.engine.streams import Streams

#: From a block's inputs to some named arrays (..., paths), or numbers that hold on every path.
PathFormula: TypeAlias = Callable[[Inputs], Mapping[Any, Any]]

#: The check usually takes this many paths. A replay may differ by this share of a result's size.
CHECKED_PATHS, TOLERANCE = 200, 1e-10


class Track(NamedTuple):
    """Formulas that share one tape and one program."""

    program: Program
    #: Each formula's results, with the program's row in the place of each step's number.
    results: dict[Hashable, dict[Any, Any]]
    #: What `TracedStreams.asked` holds for the draws that the program reads.
    asked: dict[Hashable, tuple[Drawing, Any, int]]
    rows: int
    #: What some of the formulas would cost alone, as a share of the whole program.
    cost: Callable[[tuple[Hashable, ...]], float]

    def addresses(self, inputs: Inputs) -> tuple[Array, list[Array]]:
        """Where each row of the block's draws is, and the arrays that must live while it is read."""
        addresses, arrays = np.zeros(self.rows, dtype=np.int64), list[Array]()
        for name, (draw, traced, row) in self.asked.items():
            start = len(arrays)
            if not gather(inputs.drawn(name, draw), traced, inputs.size, arrays):
                raise UnrecordableError("its draws change their form from block to block")
            for array in arrays[start:]:
                first, count = address_of(array), array.size // inputs.size
                addresses[row : row + count] = np.arange(
                    first, first + array.nbytes, 8 * inputs.size
                )
                row += count
        return addresses, arrays

    def values(self, inputs: Inputs) -> dict[Hashable, dict[Any, Any]]:
        """What each formula gives on these inputs."""
        addresses, _alive = self.addresses(inputs)
        rows = self.program.values(addresses, inputs.size)

        def filled(result: Any) -> Any:
            if not isinstance(result, Traced):
                return result
            if result.ndim == 1 and isinstance(row := result.entries[0], int):
                return rows[row]
            found = [
                rows[x] if isinstance(x, int) else np.full(inputs.size, x)
                for x in result.entries.flat
            ]
            return np.reshape(found, (*result.shape[:-1], inputs.size))

        return {
            key: {name: filled(result) for name, result in results.items()}
            for key, results in self.results.items()
        }


class Recording:
    """`tracks` replay the formulas that could be recorded, and `reasons` say why the rest could not.

    What becomes of one formula, and every bit of its results, is the same whichever others are
    recorded with it. `rehearsal` gives streams that always start from the same place, and
    `checked` the number of paths on which a formula is checked, to the relative `tolerance`.
    """

    #: A tape may have this many times the usual number of steps.
    allowance = 1

    def __init__(
        self,
        formulas: Mapping[Any, PathFormula],
        rehearsal: Callable[[], Streams],
        checked: Callable[[Any], int] = lambda key: CHECKED_PATHS,
        tolerance: Callable[[Any], float] = lambda key: TOLERANCE,
    ) -> None:
        self.tracks: list[Track] = []
        self.reasons: dict[Hashable, str] = {}
        self._formulas, self._rehearsal = formulas, rehearsal
        self._checked, self._tolerance = checked, tolerance
        waiting = list(formulas)
        with np.errstate(all="ignore"), not_collecting():
            while waiting:
                self._record_track(waiting)

    def _record_track(self, waiting: list[Hashable]) -> None:
        """Take formulas off the list until a tape is full."""
        streams, results, is_first = TracedStreams(self._rehearsal(), self.allowance), {}, True
        inputs = Inputs(streams, streams.tape.paths)
        while waiting:
            try:
                results[waiting[0]] = _checked_form(
                    _traced(self._formulas[waiting[0]], inputs), streams.tape
                )
            except TapeFullError as error:
                if is_first:
                    self.reasons[waiting.pop(0)] = str(error)
                break
            except UnrecordableError as error:
                self.reasons[waiting[0]] = str(error)
            except (Exception, SystemExit) as error:  # if it is a real one, NumPy will meet it too
                self.reasons[waiting[0]] = f"recording it raised {type(error).__name__}"
            del waiting[0]
            is_first = False
        inputs.work.clear()
        streams.tape.close()
        track = self._track(streams, results)
        if track and (wrong := self._disagreements(track)):
            self.reasons |= wrong
            track = self._track(streams, {k: r for k, r in results.items() if k not in wrong})
        self.tracks += [track] if track else []

    def _track(
        self, streams: TracedStreams, results: dict[Hashable, dict[Any, Any]]
    ) -> Track | None:
        tape = streams.tape
        steps = {
            key: [
                x
                for r in found.values()
                if isinstance(r, Traced)
                for x in r.entries.flat
                if isinstance(x, int)
            ]
            for key, found in results.items()
        }
        for key in [key for key in results if not steps[key]]:
            self.reasons[key] = "it is the same on every path"
            del results[key]
        if not results:
            return None
        rows = {n: row for row, n in enumerate(dict.fromkeys(n for s in steps.values() for n in s))}
        program = Program(tape, list(rows))

        def by_row(result: Any) -> Any:
            if not isinstance(result, Traced):
                return result
            return result.mapped(lambda x: rows[x] if isinstance(x, int) else x, result)

        def cost(keys: tuple[Hashable, ...]) -> float:
            if set(keys) >= set(results):
                return 1.0
            return cost_of(tape, list({n for key in keys for n in steps[key]})) / program.cost

        starts = [row for _, _, row in streams.asked.values()]
        asked = {
            name: drawing
            for (name, drawing), (start, end) in zip(
                streams.asked.items(), pairwise([*starts, tape.rows]), strict=True
            )
            if not program.reads.isdisjoint(range(start, end))
        }
        found = {
            key: {name: by_row(r) for name, r in named.items()} for key, named in results.items()
        }
        return Track(program, found, asked, tape.rows, cache(cost))

    def _disagreements(self, track: Track) -> dict[Hashable, str]:
        wrong: dict[Hashable, str] = {}
        for paths in set(map(self._checked, track.results)):
            inputs = Inputs(self._rehearsal(), paths)
            keys = [key for key in track.results if self._checked(key) == paths]
            try:
                replayed = track.values(inputs)
            except UnrecordableError as error:
                wrong |= dict.fromkeys(keys, str(error))
                continue
            wrong |= {k: why for k in keys if (why := self._difference(k, inputs, replayed[k]))}
        return wrong

    def _difference(self, key: Hashable, inputs: Inputs, replayed: Mapping[Any, Any]) -> str | None:
        try:
            if _agree(list(self.compared(key, inputs, replayed)), self._tolerance(key)):
                return None
        except (Exception, SystemExit) as error:
            return f"checking it raised {type(error).__name__}"
        return f"its replay differs from NumPy by more than {self._tolerance(key):g}"

    def compared(
        self, key: Hashable, inputs: Inputs, replayed: Mapping[Any, Any]
    ) -> Iterator[tuple[Any, Any]]:
        """Pairs of arrays that must be equal: one from the replay, and one from NumPy."""
        return ((replayed[name], theirs) for name, theirs in self._formulas[key](inputs).items())


def _traced(formula: PathFormula, inputs: Inputs) -> Mapping[Any, Any]:
    """The formula's results, unless it took a way round something that could not be recorded."""
    raised: list[UnrecordableError] = []
    token = RAISED.set(raised)
    try:
        results = formula(inputs)
    finally:
        RAISED.reset(token)
        if raised:
            inputs.work.clear()  # or the next formula would build on what this one left
    if raised:
        raise raised[0]
    return results


def _checked_form(results: Mapping[Any, Any], tape: Tape) -> dict[Any, Any]:
    """The results, of which those that are plain arrays must be the same on every path."""
    like = Traced(tape, np.empty(1, dtype=object))
    return {
        name: Traced(tape, like.entries_of(x)) if np.shape(x)[-1:] == (tape.paths,) else x
        for name, x in results.items()
    }


def _agree(pairs: Sequence[tuple[Any, Any]], tolerance: float) -> bool:
    """A result that is 0 in theory is only rounding, and is measured against the largest other."""
    expected = [np.asarray(theirs, dtype=float) for _, theirs in pairs]
    sizes = [np.mean(np.abs(x[np.isfinite(x)])) if np.isfinite(x).any() else 0.0 for x in expected]
    floor = 1e-15 * max(sizes, default=0.0)
    return all(
        np.allclose(ours, theirs, tolerance, tolerance * size + floor, equal_nan=True)
        for (ours, _), theirs, size in zip(pairs, expected, sizes, strict=True)
    )
