import gc
import weakref

import pytest

from greekbench.engine import garbage
from greekbench.estimators.base.simulation import ByOwnScheme, Simulation
from greekbench.estimators.risk.base.simulation import LossSimulation


@pytest.fixture
def process(monkeypatch):
    """A process whose size the test sets, and whose collector never starts by itself."""
    state, least, thresholds = {"size": 10**9}, [10**9], gc.get_threshold()
    monkeypatch.setattr(garbage, "_size", lambda: state["size"])
    monkeypatch.setattr(garbage, "_least_size", lambda: least)
    gc.set_threshold(0)
    yield state
    gc.set_threshold(*thresholds)


def discarded():
    """A weak reference to a simulation that only its own cache refers to."""
    simulation = Simulation(None, ByOwnScheme(), 1)
    simulation.prepared.get("recording", lambda: simulation)
    return weakref.ref(simulation)


@pytest.mark.parametrize(
    "start", [lambda: Simulation(None, ByOwnScheme(), 1), lambda: LossSimulation(None, 1)]
)
def test_a_simulation_frees_the_discarded_ones_only_once_the_process_has_grown(process, start):
    for _ in range(2):
        old = discarded()
        process["size"] += garbage.GROWTH
        start()
        assert old() is not None
        process["size"] += 1
        start()
        assert old() is None


def test_growth_counts_from_the_least_size(process):
    process["size"] -= 2 * garbage.GROWTH
    old = discarded()
    process["size"] += 2 * garbage.GROWTH
    garbage.collect_if_grown()
    assert old() is None


def test_a_collector_that_is_switched_off_stays_off(process):
    old = discarded()
    process["size"] += 2 * garbage.GROWTH
    with garbage.not_collecting():
        garbage.collect_if_grown()
        assert old() is not None
