"""A page says which version made it, and belongs to one config."""

import shutil
from pathlib import Path

import greekbench
from greekbench import __version__
from tests.helpers import BS, ROOT, cli, config

PLAIN = {"model": BS, "samples": 100, "replications": 2}
DRAWN = PLAIN | {"samples": [100, 200]}


def report():
    assert cli("report").exit_code == 0
    return Path("results/report.html").read_text(encoding="utf-8")


def tables():
    return {path.name: path.read_text(encoding="utf-8") for path in Path("results").glob("*.md")}


def test_each_page_names_the_version_that_made_it(write):
    Path("results").mkdir()
    shutil.copy(ROOT / "tests/data/store_format_1.sqlite", "results/runs.sqlite")
    path = write(config(title="A new study", **PLAIN), "new.yaml")
    assert f"Made by greekbench {__version__}" in cli("run", path, "--format", "latex").stdout
    assert f"Made by greekbench {__version__}." in tables()["new.md"]
    opening, *sections = report().split("<section")
    versions = {"A stored study" in s: s.partition("Made by greekbench ")[2] for s in sections}
    assert versions[True].startswith("0.1.0.")
    assert versions[False].startswith(__version__)
    assert "1 of them was made by another version" in opening


def test_two_configs_with_one_file_name_keep_a_page_each(write):
    for folder in "ab":
        Path(folder).mkdir()
        write(config(title=f"Study {folder}", **PLAIN), f"{folder}/study.yaml")
    for folder in "abba":
        assert cli("run", f"{folder}/study.yaml").exit_code == 0
    cli("check", "b/study.yaml")
    greekbench.run("b/study.yaml")
    found = tables()
    assert "Study a" in found.pop("study.md")
    assert ["Study b" in text for text in found.values()] == [True]
    assert [report().count(f"<h2>Study {folder}") for folder in "ab"] == [1, 1]


def test_a_config_that_has_moved_keeps_its_page(write):
    cli("run", write(config(**PLAIN)))
    Path("moved").mkdir()
    Path("config.yaml").rename("moved/config.yaml")
    cli("run", "moved/config.yaml")
    assert list(tables()) == ["config.md"]


def test_figures_that_a_page_no_longer_has_are_removed_and_no_others(write):
    cli("run", write(config(**DRAWN)))
    write("mine", "results/config_sketch.png")
    assert Path("results/config_samples.svg").exists()
    cli("check", write(config(**PLAIN)))
    cli("run", "config.yaml")
    assert [path.name for path in Path("results").glob("config_*")] == ["config_sketch.png"]
