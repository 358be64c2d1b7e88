"""Whether a printed row fits as a whole.

Among many numbers that are wrong, a few will agree by chance. A lone misprint is another matter: it
says nothing against its neighbours. So a row may set aside its worst cell, or a quarter of its
cells if that is more, and the rest must fit.
"""

from __future__ import annotations

from collections.abc import Sequence

from scipy import special

from greekbench.analysis.published.sampling_law import AGREEMENT, Distance


def chi_square_limit(cells: int) -> float:
    """The limit on a row's sum of z², which is exceeded by chance as rarely as |z| > 3."""
    return float(special.chdtri(cells, 2 * special.ndtr(-AGREEMENT)))


def _misprints(cells: int) -> int:
    """How many of a row's numbers may be set aside as misprints."""
    return max(1, cells // 4)


def row_fits(distances: Sequence[Distance]) -> bool | None:
    """Whether the row fits once its worst numbers are set aside; None if the data cannot tell."""
    allowed = _misprints(len(distances))
    if sum(found.differs for found in distances) > allowed:
        return False
    rest = sorted(distances, key=lambda found: abs(found.z))[:-allowed]
    if not rest:
        return True
    # The χ² law takes the cells as independent, but a source may have used the same draws for all.
    # So a large sum withholds agreement, without showing that the row is wrong.
    close = sum(found.z * found.z for found in rest) <= chi_square_limit(len(rest))
    return True if close and all(found.agrees for found in rest) else None


def row_may_fail(distances: Sequence[Distance]) -> bool:
    """Whether, within our own sampling error, too many of the row's numbers could disagree."""
    return sum(False in found.possibilities() for found in distances) > _misprints(len(distances))
