"""`list`, `show` and `init --from`."""

import shlex
from pathlib import Path

import pytest

from greekbench.cli.catalogue import KINDS
from greekbench.experiment.reading.bundled import bundled_configs
from tests.helpers import cli


def test_the_list_fits_a_screen_and_starts_with_the_configs():
    shown = cli("list").stdout
    assert len(shown.splitlines()) <= 23
    assert max(map(len, shown.splitlines())) <= 80
    assert shown.startswith("Configs: ")
    words = set(shown.replace(".", "").split())
    assert {cls.name for registry in KINDS.values() for cls in registry.built_in()} <= words
    assert set(bundled_configs()) <= words


def test_every_name_has_an_entry():
    for registry in KINDS.values():
        for name, cls in registry.by_name().items():
            assert set(cls.model_fields) <= set(cli("list", name).stdout.split()), name


@pytest.mark.parametrize(
    ("word", "told"),
    [
        ("configs", "levy_table7: Table 7"),
        ("Model", "heston: dS"),
        ("df-ipa", "Conditions:"),
        ("vg_table3", "nu 1 or 0.5"),
        ("stress", "664 quantities"),
    ],
)
def test_a_topic_or_a_name_tells_more(word, told):
    assert told in cli("list", word).stdout


@pytest.mark.parametrize("command", [["list"], ["show"], ["init", "--from"]])
def test_a_misspelt_name_gets_a_suggestion(command):
    done = cli(*command, "vg_tabel3")
    assert done.exit_code == 2
    assert "vg_table3" in done.stderr


def test_a_bundled_config_is_shown_and_copied_as_it_is(write):
    original = bundled_configs()["vg_table3"].read_bytes()
    assert cli("show", "vg_table3").stdout_bytes == original
    assert cli("init", "mine.yaml", "--from", "vg_table3").exit_code == 0
    assert cli("init", "mine.yaml", "--from", "kou_call").exit_code == 2
    assert Path("mine.yaml").read_bytes() == original


@pytest.mark.parametrize("name", ["stress", "notes_difference_rates"])
def test_the_step_that_init_suggests_is_accepted(name):
    words = shlex.split(cli("init", "--from", name, "my copy.yaml").stderr.partition("Next: ")[2])
    assert cli(*words[1:], *["--dry-run"] * (words[1] == "run")).exit_code == 0
