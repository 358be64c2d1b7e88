import numpy as np

from greekbench.engine.inputs import Inputs
from greekbench.engine.replay.program import Program
from greekbench.engine.replay.recording import Recording
from greekbench.engine.replay.tape import Tape
from greekbench.engine.replay.traced import Traced
from greekbench.engine.seeds import rehearsal


def replayed(function, *rows):
    """The function of some rows of numbers, by the compiled loop alone and with no check."""
    tape, rows = Tape(), [np.ascontiguousarray(row, dtype=float) for row in rows]
    traced = [Traced(tape, np.array([tape.draw(0.0)], dtype=object)) for _ in rows]
    program = Program(tape, [function(*traced).entries[0]])
    return program.values(np.array([row.ctypes.data for row in rows]), len(rows[0]))[0]


def on_normals(function, rows):
    def formula(inputs):
        z = inputs.drawn("z", lambda streams, paths: streams("z").normals(rows, paths))
        return {"result": function(z)}

    return formula


def recorded(function, rows=4):
    return Recording({"f": on_normals(function, rows)}, rehearsal)


def inputs(paths):
    return Inputs(rehearsal(), paths)
