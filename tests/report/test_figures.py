"""Figures under a notebook's or a user's own Matplotlib backend."""

import os
from pathlib import Path

from tests.helpers import BS, config
from tests.processes import finish, script


def test_figures_are_drawn_under_a_notebooks_backend(write):
    path = write(config(model=BS, samples=[100, 200], replications=2))
    backend = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    assert finish("run", path, env=os.environ | backend).returncode == 0
    assert Path("results/config_samples.png").exists()


def test_the_users_own_backend_is_kept():
    text = "import greekbench.report.figures, matplotlib; print(matplotlib.get_backend())"
    assert script(text, env=os.environ | {"MPLBACKEND": "pdf"}).stdout == "pdf\n"
