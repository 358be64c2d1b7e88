"""Configs as people type and save them."""

import pytest
import yaml

from greekbench.experiment.load import load
from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import cli, experiment

CLEAN = """\
title: Lévy call
model:
  name: variance_gamma
  spot: 100
  rate: 0.05
  sigma: 0.2
  theta: -0.15
  nu: 0.5
payoff: {name: digital_call, strike: 100, maturity: 1}
quantities: [delta]
estimators:
  - {name: df_ipa, label: mine, epsilon: 0.001}
samples: [10000]
"""


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("10000", "1e4"),
        ("10000", "1E+04"),
        ("10000", "10^4"),
        ("10000", "10**4"),
        ("10000", "10_000"),
        ("10000", "10000.0"),
        ("10000", "'10000'"),
        ("10000", "1×10^4"),
        ("0.001", "1e-3"),
        ("0.001", "1/1000"),
        ("0.001", "10^-3"),
        ("0.001", "0.1%"),
        ("0.05", "5%"),
        ("0.05", "5 %"),
        ("0.05", ".05"),
        ("-0.15", "−0.15"),
        ("-0.15", "-15%"),
        ("spot: 100", "spot: 0100"),
        ("variance_gamma", "Variance-Gamma"),
        ("df_ipa", "DF-IPA"),
        ("model:", "MODEL:"),
        ("[delta]", "Delta"),
        ("quantities", "quantity"),
        ("estimators", "Estimator"),
        ("samples", "M"),
        ("epsilon", "ε"),
        ("  nu: 0.5", "  <<: {nu: 0.5, sigma: 9}"),
        ("title:", "---\ntitle:"),
    ],
)
def test_a_spelling_gives_the_clean_cells(clean, typed):
    assert clean in CLEAN
    assert experiment(CLEAN.replace(clean, typed)).cells == experiment(CLEAN).cells


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_an_encoding_gives_the_clean_experiment(write, encoding, newline):
    loaded = load(str(write(CLEAN.replace("\n", newline).encode(encoding))))
    assert (loaded.title, loaded.cells) == ("Lévy call", experiment(CLEAN).cells)


@pytest.mark.parametrize("label", ["no", "On", "null", "1e6", "010", "2024-01-02"])
def test_a_label_stays_text(label):
    assert experiment(CLEAN.replace("mine", label)).cells[0].label == label


def test_the_global_yaml_loader_is_untouched():
    experiment(CLEAN)
    assert yaml.safe_load("[1e6, no]") == ["1e6", False]


def test_a_list_without_spaces_is_a_list():
    cells = experiment(CLEAN.replace("strike: 100", "strike: [90,100,110]")).cells
    assert [cell.problem.payoff.strike for cell in cells] == [90, 100, 110]


@pytest.mark.parametrize(
    ("clean", "typed", "line", "words"),
    [
        ("nu: 0.5", "nu: 0,5", 8, "comma"),
        ("nu: 0.5", "nu: [0,5]", 8, "comma"),
        ("nu: 0.5", "nu: [1,5, 2,5]", 8, "comma"),
        ("maturity: 1", "maturity: 1,5", 9, "comma"),
        ("[10000]", "[10,000]", 13, "comma"),
        ("[10000]", "[2,500]", 13, "comma"),
        ("[10000]", "10,000", 13, "comma"),
        ("nu: 0.5", "nu: 0.5\n  NU: 1", 9, "duplicate key 'nu', first given on line 8"),
        ("samples: [10000]", "samples: 10\nM: 20", 14, "duplicate key 'samples'"),
        ("sigma:", "sigam:", 6, "did you mean 'sigma'"),
        ("samples:", "sampels:", 13, "did you mean 'samples'"),
        ("variance_gamma", "variance_gama", 3, "did you mean 'variance_gamma'"),
        ("df_ipa", "dfipa", 12, "did you mean 'df_ipa'"),
        ("[delta]", "[detla]", 10, "did you mean 'delta'"),
        ("[delta]", "[d/dnuu]", 10, "did you mean 'nu'"),
        ("epsilon: 0.001", "epsilon: 0.001, kernel: lorenzian", 12, "did you mean 'lorentzian'"),
        ("  spot", "\tspot", 4, "tab"),
        ("  nu: 0.5\n", "", 2, "missing the setting 'nu'"),
        ("samples: [10000]\n", "", 1, "missing the setting 'samples'"),
        ("nu: 0.5", "nu:", 8, "nu has no value"),
        ("nu: 0.5", "nu: .nan", 8, "finite"),
        ("nu: 0.5", "nu: 1e999", 8, "finite"),
        ("nu: 0.5", "nu: 1/0", 8, "finite"),
        ("nu: 0.5", "nu: 9^9^9", 8, "must be a number"),
        ("nu: 0.5", "nu: __import__('os')", 8, "must be a number"),
        ("0.001", "0", 12, "epsilon must be greater than 0"),
        ("samples:", "epsilon: -1\nsamples:", 13, "epsilon must be greater than 0"),
        ("10000", "100.5", 13, "whole number"),
        ("10000", "1", 13, "at least 2"),
        ("[10000]", "[]", 13, "empty list"),
        ("theta: -0.15", "theta: 3", 8, "no martingale correction"),
        ("strike: 100", "strike:100", 9, "space after the colon"),
        ("maturity: 1}", "maturity: 1", 10, "invalid YAML"),
        ("maturity: 1", "maturity: 1, times: [0.5, 0.2]", 9, "must increase"),
        ("maturity: 1", "maturity: 1, average: arithmetic", 9, "needs dates or times"),
        ("maturity: 1", "maturity: 1, barrier: 90", 9, "go together"),
    ],
)
def test_bad_input_exits_with_file_line_and_cause(write, tmp_path, clean, typed, line, words):
    assert clean in CLEAN
    path = write(CLEAN.replace(clean, typed))
    done = cli("run", path)
    assert (done.exit_code, done.stdout) == (2, "")
    assert f"{path}:{line}: " in done.stderr
    assert words in done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("content", [b"", b"# nothing\n", b"- 1\n", b"\x81\x8d", b"a: \x07"])
def test_a_file_that_is_no_config_is_refused(write, content):
    with pytest.raises(ConfigError, match=r"config\.yaml"):
        load(str(write(content)))
