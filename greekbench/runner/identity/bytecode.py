"""Hash a function's bytecode, and list the globals and imports that it uses.

Bytecode is used in place of source because it is what the interpreter runs: it stays the same when
the file is edited after import, and it exists for a function typed into a notebook. Comments, line
numbers and docstrings do not enter the hash.
"""

from __future__ import annotations

import dis
import hashlib
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

_LOADS_CONSTANT = frozenset(dis.hasconst)
_LOADS_GLOBAL = frozenset(dis.opmap[name] for name in ("LOAD_GLOBAL", "LOAD_NAME"))
_LOADS_ATTRIBUTE = frozenset(dis.opmap.get(name) for name in ("LOAD_ATTR", "LOAD_METHOD"))
#: These instructions keep a flag in the lowest bit of their argument, below the name's index.
_FLAGGED = frozenset(
    dis.opmap[name] for name in ("LOAD_GLOBAL", *["LOAD_ATTR"] * (sys.version_info >= (3, 12)))
)


class Import(NamedTuple):
    """An import statement inside a function."""

    module: str  # with its leading dots, if it is relative
    names: tuple[str, ...]  # empty for a plain `import module`


class Reading(NamedTuple):
    """The hash of a function and the names that it uses, nested functions included."""

    digest: str
    #: Each global that it reads, followed by the attributes that it takes: ("np", "exp").
    globals: tuple[tuple[str, ...], ...]
    imports: tuple[Import, ...]
    #: Every name of a global or an attribute that it mentions.
    names: frozenset[str]


@lru_cache(maxsize=8192)
def read(code: CodeType) -> Reading:
    """Read a code object, and those nested in it."""
    steps: list[object] = []
    chains: list[list[str]] = []
    nested: list[Reading] = []
    in_chain = False
    for operation, argument in _instructions(code):
        if operation in _LOADS_CONSTANT:
            # A docstring shifts the positions of the constants, so their values are taken.
            constant = code.co_consts[argument]
            if isinstance(constant, CodeType):
                nested.append(read(constant))
                constant = nested[-1].digest
            steps += operation, _text_of(constant)
        else:
            steps += operation, argument
        if operation in _LOADS_GLOBAL:
            chains.append([])
        in_chain = operation in _LOADS_GLOBAL or (in_chain and operation in _LOADS_ATTRIBUTE)
        if in_chain:
            chains[-1].append(code.co_names[argument >> (operation in _FLAGGED)])
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    # The low byte of the flags says whether it takes *args or **kwargs, or is a generator.
    signature = counts, code.co_flags & 0xEF, code.co_varnames, code.co_cellvars, code.co_freevars
    text = repr((steps, signature, code.co_names, code.co_exceptiontable))
    return Reading(
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(dict.fromkeys([*map(tuple, chains), *(c for n in nested for c in n.globals)])),
        (*_imports(code), *(statement for n in nested for statement in n.imports)),
        frozenset(code.co_names).union(*(n.names for n in nested)),
    )


def _instructions(code: CodeType) -> Iterator[tuple[int, int]]:
    """Each opcode and its argument. `dis` gives them too, but would slow every command's start."""
    high = 0
    for operation, argument in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if operation == dis.EXTENDED_ARG:
            high = (high | argument) << 8
        elif operation:  # 0 is room for the interpreter's caches
            yield operation, high | argument
            high = 0


def _text_of(constant: Any) -> str:
    """The order of a set of strings differs between processes, so a set is sorted."""
    return repr(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)


def _imports(code: CodeType) -> Iterator[Import]:
    if dis.opmap["IMPORT_NAME"] not in code.co_code[::2]:
        return
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    # An import is preceded by its number of leading dots, and then by the names that it takes.
    for dots, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            yield Import("." * dots.argval + step.argval, names.argval or ())
