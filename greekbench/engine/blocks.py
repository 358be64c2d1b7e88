"""How a run's paths are cut into blocks, so that memory does not grow with their number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat


def block_sizes(samples: int, width: int) -> Iterator[int]:
    """The paths in each block, for `width` random numbers a path.

    A block has enough paths to hide the interpreter's overhead, and few enough to stay in cache.
    """
    size = max(65_535 // width, min(1024, 2**19 // width), 16)
    # A single path left over joins the last block, since a block must have a variance.
    full = (samples - 2) // size
    yield from repeat(size, full)
    yield samples - full * size


#: A run of more paths than this is cut into chunks, which workers can simulate side by side.
CHUNK, MOST_CHUNKS = 2**20, 4096


def chunk_sizes(samples: int) -> list[int]:
    """The paths in each chunk of a run. They depend on nothing but M."""
    count = min(-(-samples // CHUNK), MOST_CHUNKS)
    return [samples // count + (i < samples % count) for i in range(count)]
