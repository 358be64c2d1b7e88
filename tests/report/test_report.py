"""The report, and user text in every format."""

import csv
import io
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

from greekbench.runner import execute
from tests.helpers import BS, cli, config

NASTY = [
    "<script>alert(1)</script>",
    "=1+1",
    "50%_&",
    "$x^{$ \\input{a} #~",
    "../../out",
    "_é ε₁ 漢 [1]",
]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def nasty(write):
    estimators = [{"name": "pathwise", "label": label} for label in NASTY]
    title = " ".join(NASTY) + "\x1b[2J"
    return write(
        config(title=title, model=BS, estimators=estimators, samples=[100, 200], replications=3)
    )


def test_the_report_comes_from_the_store_alone(monkeypatch):
    cli("run", "vg_table3", "--samples", "1e4", "--replications", 5)
    cli("run", "notes_pathwise_digital", "--jobs", 1)
    monkeypatch.delattr(execute, "plan")
    assert cli("report").exit_code == 0
    page = Page(Path("results/report.html").read_text(encoding="utf-8"))
    assert page.text.index("3 reproduced") < page.text.index("Contents") < page.text.index("0.7731")
    assert "greekbench run vg_table3 --samples=1e4 --replications=5" in page.text


def test_a_report_needs_runs():
    done = cli("report")
    assert done.exit_code == 2
    assert "no finished experiment" in done.stderr
    assert not Path("results").exists()


def test_user_text_stays_text(nasty, tmp_path):
    shown = cli("run", nasty, "--out", "a/b").stdout
    assert all(label in shown for label in NASTY)
    assert "\x1b" not in shown
    cli("report", "--out", "a/b")
    page = Page(Path("a/b/report.html").read_text(encoding="utf-8"))
    assert all(label in page.text for label in NASTY)
    assert "script" not in page.tags
    assert {link[:5] for link in page.links} == {"data:", "#e1"}
    assert "<script" not in Path("a/b/config_samples.svg").read_text(encoding="utf-8")
    assert "\\<script" in Path("a/b/config.md").read_text(encoding="utf-8")
    assert {path.parent for path in tmp_path.rglob("*.*") if path != nasty} == {tmp_path / "a/b"}
    table = csv.DictReader(io.StringIO(cli("run", nasty, "--out", "a/b", "--format", "csv").stdout))
    assert {row["estimator"] for row in table} == {*NASTY, "'=1+1"} - {"=1+1"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with booktabs")
def test_latex_compiles(nasty):
    tables = cli("run", nasty, "--format", "latex").stdout
    tables += cli(
        "run",
        "vg_table3",
        "quantile_table2",
        "--samples",
        "1e4",
        "--replications",
        3,
        "--format",
        "latex",
    ).stdout
    document = (
        "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
        + tables
        + "\\end{document}"
    )
    Path("paper.tex").write_text(document, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"],
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-800:]
    assert r"50\%\_\&" in tables
