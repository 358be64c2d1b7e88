"""The two engines and generators, large runs in chunks, and what is cached."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import greekbench as gb
from greekbench.engine import blocks
from greekbench.runner import plan
from greekbench.runner.engines import reasons_for_numpy
from greekbench.runner.execute import single_runs
from tests.contract_matrix import ASSETS, contracts_under
from tests.engine_matrix import TOLERANCE, gaps
from tests.helpers import BS, DIGITAL, ROOT, Z, cli, config, experiment, rows, swept

PAIRS = [
    (m, contracts_under(m)[(2 * i + k) % len(contracts_under(m))])
    for i, m in enumerate(ASSETS)
    for k in (0, 7)
]


@pytest.mark.parametrize(
    ("model", "contract"), [swept(*pair, quick=i % 8 == 0) for i, pair in enumerate(PAIRS)]
)
def test_the_replay_equals_numpy(model, contract):
    assert {key: gap for key, gap in gaps(model, contract).items() if not gap <= TOLERANCE} == {}


def test_the_usual_methods_are_replayed():
    """Were they all left to NumPy, the test above would pass too."""
    methods = ["pathwise", "df_ipa", "likelihood_ratio", "glr", "conditional", "finite_difference"]
    text = config(estimators=methods, quantities=["delta", "vega"], samples=5000)
    assert set(reasons_for_numpy(experiment(text).cells).values()) == {None}


def test_a_plug_in_is_checked_on_a_whole_block():
    class BySize(gb.Estimator):
        name = "by_size"

        def sample(self, block, quantities):
            return [block.payout() * (1 + (block.size > 500)) for _ in quantities]

    (cell,) = experiment(config(quantities="price", samples=5000)).cells
    assert (
        "differs from NumPy" in reasons_for_numpy([replace(cell, estimator=BySize())]).popitem()[1]
    )


def test_pcg64_remakes_version_0_1_for_a_nearly_normal_square_root_process():
    heston = {"name": "heston", "spot": 100, "rate": 0.05, "v0": 0.04, "kappa": 2, "theta": 0.04}
    heston |= {"xi": 0.01, "rho": -0.5, "steps": 4}
    (cell,) = experiment(
        config(model=heston, quantities="price", samples=5000, seed=1, generator="pcg64")
    ).cells
    assert single_runs([cell])[cell][0].estimate == pytest.approx(10.704366941751307, rel=1e-9)


def test_details_say_which_engine_ran_and_why(write):
    methods = ["pathwise", {"name": "likelihood_ratio", "centered": True}]
    path = write(config(model=BS, estimators=methods, samples=[100, 5000]))
    said = " ".join(cli("run", path, "--details").stdout.split())
    assert "pathwise (delta; 1 cell): sfc64, compiled replay" in said
    assert "NumPy, because it looks at several paths at once" in said
    assert "too short to be worth recording" in said
    off = cli("run", path, "--details", "--engine", "numpy", "--format", "json")
    assert len(json.loads(off.stdout)) == 4
    assert "the replay is turned off" in " ".join(off.stderr.split())
    assert "Simulated 4 runs" in off.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--engine", "numba"], "Valid: compiled, numpy"),
        (["--set", "generator=mt"], "Valid: sfc64, pcg64"),
        (["--set", "generator=sfc64,pcg64"], "a single value"),
    ],
)
def test_an_unknown_engine_or_generator_is_refused(write, flags, cause):
    done = cli("run", write(config()), *flags)
    assert done.exit_code == 2
    assert cause in done.stderr


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(blocks, "CHUNK", 120_000)


class OwnTally(gb.Estimator):
    name = "own_tally"

    def sample(self, block, quantities):
        return [block.payout() for _ in quantities]

    def tally(self, quantities):
        return type("Own", (type(super().tally(quantities)),), {"__module__": __name__})(
            self, quantities
        )


@pytest.mark.usefixtures("small_chunks")
def test_a_run_does_not_depend_on_how_its_chunks_are_shared_out(monkeypatch):
    methods = [
        "df_ipa",
        "likelihood_ratio",
        {"name": "likelihood_ratio", "centered": True, "label": "c"},
    ]
    text = config(model=BS, payoff=DIGITAL, estimators=methods, samples=500_001, replications=2)
    cells = experiment(text).cells

    def runs(cells):
        return [run._replace(seconds=0) for found in single_runs(cells).values() for run in found]

    whole, alone = runs(cells), [run for cell in cells for run in runs([cell])]
    monkeypatch.setattr(plan, "TASK_WORK", 1)
    assert len(plan.plan({"a": cells[0]}, {"a": np.ones(2, bool)})) == 2 * 5
    np.testing.assert_array_equal(runs(cells), whole)
    np.testing.assert_array_equal(alone, whole)
    exact = np.exp(-0.05 - (0.005 / 0.3) ** 2 / 2) / (30 * np.sqrt(2 * np.pi))
    assert all(abs(run.centre - exact) < Z * run.std_error for run in whole)


@pytest.mark.usefixtures("small_chunks")
def test_a_plug_ins_own_tally_sees_the_same_paths_in_one_piece():
    (cell,) = experiment(config(model=BS, quantities="price", samples=300_000)).cells
    (plain,), (own,) = single_runs([cell, replace(cell, estimator=OwnTally())]).values()
    assert own[:2] == pytest.approx(plain[:2], rel=1e-10)


def test_one_large_run_is_the_same_on_two_workers(write):
    path = write(config(model=BS, samples=5e7))
    assert len(plan.plan({"a": experiment(path.read_text()).cells[0]}, {"a": np.ones(1, bool)})) > 1
    assert rows(path, "--jobs", 2) == rows(path, "--jobs", 1, "--fresh")


def test_a_dry_run_forecasts_more_time_for_more_work_and_stores_nothing(write):
    def seconds(samples):
        done = cli("run", write(config(samples=samples)), "--dry-run", "--format", "json")
        return json.loads(done.stdout)[0]["cpu_seconds"]

    assert seconds(1e12) > 100 * seconds(1e5) > 0
    assert not Path("results").exists()


LOADED = """
import sys
from greekbench.cli.app import app
app(sys.argv[1:], standalone_mode=False)
print([name for name in ("numba", "llvmlite", "matplotlib") if name in sys.modules])
"""


def start(*arguments, **variables):
    return subprocess.Popen(
        [sys.executable, "-c", LOADED, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def loaded(*arguments, **variables):
    output, errors = start(*arguments, **variables).communicate()
    assert "Traceback" not in errors
    return output.splitlines()[-1]


@pytest.mark.slow
def test_a_command_that_simulates_nothing_loads_no_compiler_and_redraws_nothing(write):
    path = write(config(samples=[1000, 2000, 5000], replications=3))
    assert "llvmlite" in loaded("run", path)
    figure = Path("results/config_samples.png")
    drawn = figure.read_bytes()
    assert loaded("run", path) == loaded("list") == "[]"
    figure.write_bytes(b"damaged")
    assert loaded("run", path) == "['matplotlib']"
    assert figure.read_bytes() == drawn
    write(config(samples=[1000, 2000, 5000], replications=2))
    assert loaded("run", path) == "['matplotlib']"
    assert figure.read_bytes() != drawn


def test_the_released_machinery_needs_no_compiler(write):
    assert loaded("run", write(config(samples=5000, generator="pcg64", engine="numpy"))) == "[]"


@pytest.mark.slow
def test_commands_that_compile_together_agree_whether_or_not_they_can_keep_the_code(
    write, tmp_path
):
    arguments = "run", write(config(samples=5000)), "--format", "csv", "--out"
    folders = {"a": tmp_path / "cache", "b": tmp_path / "cache", "c": write("", "file") / "cache"}
    started = [start(*arguments, out, GREEKBENCH_CACHE_DIR=str(f)) for out, f in folders.items()]
    outputs, errors = zip(*(process.communicate() for process in started), strict=True)
    assert "Compiling the engine" in errors[2]
    assert len({tuple(output.splitlines()[1].split(",")[:12]) for output in outputs}) == 1
    assert len(list(folders["a"].iterdir())) == 1
    assert loaded(*arguments, "d", GREEKBENCH_CACHE_DIR=str(folders["a"])) == "['llvmlite']"


JUDGED = """
import pathlib
import greekbench as gb

@gb.register("judged")
class Judged(gb.Estimator):
    def sample(self, block, quantities):
        return [block.payout() for _ in quantities]

    def exact_mean(self, target):
        with open("asked", "a") as file:
            file.write("x")
        return %s, 0.0
"""


@pytest.mark.slow
def test_an_exact_value_is_computed_once_for_each_version_of_its_code(write):
    table = {"rows": ["estimator"], "value": "exact_bias"}
    path = write(config(model=BS, estimators="judged", quantities="price", table=table))

    def asked(value, *flags):
        Path("asked").write_text("")
        loaded("run", path, "--plugin", write(JUDGED % value, "judged.py"), *flags)
        return len(Path("asked").read_text())

    assert [asked(14.2), asked(14.2), asked(14.25), asked(14.25, "--fresh")] == [1, 0, 1, 1]
    cache = Path("results/derived.json")
    cache.write_text(cache.read_text().replace("14.25", "14.26"))
    assert [asked(14.25), asked(14.25)] == [1, 0]
