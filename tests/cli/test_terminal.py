"""Help, completion, progress and encodings in a terminal."""

import os
import re
import select
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path

import pytest

from tests.helpers import cli, config
from tests.processes import finish


@pytest.mark.parametrize("output", ["csv", "latex", "markdown", "table"])
def test_redirected_output_is_utf8_in_any_locale(write, output):
    path = write(config(estimators={"name": "pathwise", "label": "Itô ε"}, table={"value": "mean"}))
    done = subprocess.run(
        [sys.executable, "-m", "greekbench", "run", path, "--format", output],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert (r"Itô $\varepsilon$" if output == "latex" else "Itô ε") in done.stdout.decode("utf-8")


def test_the_help_of_run_is_whole():
    """Older releases of typer crash here with a current click, or drop the arguments' help."""
    shown = cli("run", "--help").stdout
    assert "A YAML file" in shown
    assert "\\[" not in shown, metadata.version("typer")


def test_shell_completion_offers_bundled_configs():
    words = {
        "_GREEKBENCH_COMPLETE": "complete_bash",
        "COMP_WORDS": "greekbench run vg_t",
        "COMP_CWORD": "2",
    }
    assert finish(env=os.environ | words).stdout.split() == ["vg_table3"]


#: Of four sample sizes, the last to start is held. Two or three are done by then, which gives a pace.
HELD = """
import glob, os, time
import greekbench as gb

@gb.register("held")
class Held(gb.Estimator):
    def sample(self, block, quantities):
        open(f"started-{block.size}", "w").close()
        while len(glob.glob("started-*")) == 4 and not os.path.exists("seen"):
            time.sleep(0.05)
        return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)
"""


def assert_shown_while_held(pattern, *arguments, terminal="xterm"):
    """Run the command on a terminal until the pattern appears, and then write the file `seen`.

    The line is redrawn only a few times a second, so a plug-in must hold the command until then.
    """
    pty = pytest.importorskip("pty")
    reader, writer = pty.openpty()
    command = [sys.executable, "-m", "greekbench", *map(str, arguments)]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("TTY_")}
    environment |= {"TERM": terminal, "COLUMNS": "80"}
    shown, deadline = b"", time.monotonic() + 120
    with subprocess.Popen(command, stderr=writer, env=environment) as process:
        try:
            while process.poll() is None:
                assert time.monotonic() < deadline, shown[-500:]
                if select.select([reader], [], [], 0.1)[0]:
                    shown += os.read(reader, 4096)
                if re.search(pattern, re.sub(rb"\x1b\[[\d;]*m", b"", shown), re.DOTALL):
                    Path("seen").touch()
            assert Path("seen").exists(), shown[-500:]
        finally:
            Path("seen").touch()
            os.close(writer)
            os.close(reader)
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("terminal", "sign"), [("xterm", rb"Loading.*Loading"), ("dumb", rb"\.\.")]
)
def test_a_terminal_shows_life_during_a_step_that_reports_no_progress(write, terminal, sign):
    plugin = write(HELD + "while not os.path.exists('seen'): time.sleep(0.05)", "slow.py")
    assert_shown_while_held(sign, "list", "--plugin", plugin, terminal=terminal)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_progress_bar_shows_the_time_left_on_a_terminal(write, jobs):
    path = write(config(estimators="held", samples=[100, 200, 300, 400], engine="numpy"))
    bar = rb"Simulating[^\r]* [1-9]\d% \d:\d\d:\d\d left"
    assert_shown_while_held(bar, "run", path, "--plugin", write(HELD, "held.py"), "--jobs", jobs)
