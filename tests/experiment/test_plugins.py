"""Loading plug-ins, each in a process of its own, so that they leave no names behind."""

import json
import os
from pathlib import Path

import pytest

from tests.helpers import BS, CALL, ROOT, config
from tests.processes import finish, means

SCALED = """
import greekbench as gb
from helper import FACTOR

@gb.register("scaled")
class Scaled(gb.Estimator):
    def sample(self, block, quantities):
        move = gb.Move.differentiating(quantities)
        return gb.derivatives(FACTOR * block.payout(move), quantities)
"""


def test_it_works_in_workers_and_an_edit_invalidates_only_its_own_runs(write):
    write(SCALED, "mine.py")
    write(config(estimators=["scaled", "pathwise"], replications=2))
    command = "run", "config.yaml", "--plugin", "mine.py", "--format", "json", "--jobs", 2
    write("FACTOR = 1.0", "helper.py")
    scaled, plain = means(finish(*command).stdout)
    assert scaled == pytest.approx(plain)
    assert "Simulated 0 runs" in finish(*command).stderr
    write("FACTOR = 2.00", "helper.py")
    done = finish(*command)
    assert "Simulated 2 runs" in done.stderr
    assert means(done.stdout) == pytest.approx([2 * plain, plain])
    write(SCALED.replace("FACTOR *", "2 * FACTOR *"), "mine.py")
    assert means(finish(*command).stdout) == pytest.approx([4 * plain, plain])
    assert finish("report").returncode == 0
    assert "scaled" in Path("results/report.html").read_text()


@pytest.mark.slow
def test_the_contract_check_catches_a_wrong_estimator(write):
    write("FACTOR = 1.1", "helper.py")
    done = finish("contract", write(SCALED, "mine.py"))
    assert done.returncode == 1
    assert "broken: scaled for delta of a call under black_scholes" in done.stdout


@pytest.mark.parametrize(("factor", "cause"), [("float('nan')", "NaN"), ("None", "mine.py:9")])
def test_a_failing_plugin_fails_only_its_own_cells(write, factor, cause):
    write(f"FACTOR = {factor}", "helper.py")
    path = write(config(estimators=["scaled", "pathwise"]))
    done = finish(
        "run", path, "--plugin", write(SCALED, "mine.py"), "--format", "json", "--jobs", 2
    )
    assert done.returncode == 1
    assert [mean is None for mean in means(done.stdout)] == [True, False]
    assert "failed: config: scaled" in done.stderr
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1\n1 / 0", "mine.py:2: ZeroDivisionError"),
        ("def", "mine.py:1: SyntaxError"),
        ("x = 1", "registers nothing"),
        (SCALED.replace("def sample", "def smaple"), "must define sample"),
    ],
)
def test_a_bad_plugin_is_bad_input(write, source, words):
    write("FACTOR = 1", "helper.py")
    done = finish("list", "--plugin", write(source, "mine.py"))
    assert done.returncode == 2
    assert words in done.stderr


@pytest.mark.parametrize(
    "line", ["plugin: mine.py", "plugins: [mine.py]", "title: !!python/module:mine"]
)
def test_a_config_loads_no_code(write, line):
    write("open('loaded', 'w')", "mine.py")
    assert finish("run", write(config(estimators="mine") + line)).returncode == 2
    assert not Path("loaded").exists()


@pytest.mark.parametrize(("name", "other"), [("pathwise", "ipa"), ("ipa", "pathwise")])
def test_a_plugin_that_takes_a_built_in_name_wins_with_a_note(write, name, other):
    write("FACTOR = 2", "helper.py")
    plugin = write(SCALED.replace('"scaled"', f'"{name}"'), "mine.py")
    path = write(config(estimators=[name, other], replications=2))
    before = means(finish("run", path, "--format", "json").stdout)
    done = finish("run", path, "--plugin", plugin, "--format", "json", "--jobs", 2)
    assert means(done.stdout) == pytest.approx([2 * before[0], before[1]])
    assert done.stderr.count(f"note: the plug-in's estimator '{name}' takes the place") == 1


def test_two_plugins_cannot_share_a_name(write):
    write("FACTOR = 2", "helper.py")
    first, second = write(SCALED, "mine.py"), write(SCALED + "\n", "yours.py")
    done = finish("list", "--plugin", first, "--plugin", second)
    assert done.returncode == 2
    assert "is taken" in done.stderr


def test_an_installed_entry_point(write, tmp_path):
    (tmp_path / "site/mine-1.dist-info").mkdir(parents=True)
    write("Name: mine\nVersion: 1", "site/mine-1.dist-info/METADATA")
    write("[greekbench.plugins]\nmine = mine", "site/mine-1.dist-info/entry_points.txt")
    write(SCALED.replace("from helper import FACTOR", "FACTOR = 3"), "site/mine.py")
    path = write(config(estimators=["scaled", "pathwise"]))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), str(ROOT)])}
    scaled, plain = means(finish("run", path, "--format", "json", "-j", 2, env=environment).stdout)
    assert scaled == pytest.approx(3 * plain)
    write(SCALED.replace("from helper import FACTOR", "FACTOR = 40"), "site/mine.py")
    assert means(finish("run", path, "--format", "json", env=environment).stdout)[
        0
    ] == pytest.approx(40 * plain)


def test_a_payoff_of_its_own_shape_gets_no_false_reference(write):
    source = """
import greekbench as gb

@gb.register("power_call")
class PowerCall(gb.Payoff):
    jumps_at_strike = False

    def underlying(self, prices):
        return gb.jet.rows(prices, -1) ** 2 / 100
"""
    plugin = write(source, "mine.py")
    assert finish("contract", plugin).returncode == 0
    path = write(config(model=BS, payoff=CALL | {"name": "power_call"}))
    (row,) = json.loads(finish("run", path, "--plugin", plugin, "--format", "json").stdout)
    assert row["reference"] is None
    assert row["mean"] > 1
