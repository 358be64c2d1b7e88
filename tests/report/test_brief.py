"""What `run` prints, and what it leaves to `--details`."""

import csv
import io
from pathlib import Path

import pytest

from greekbench.report.elements import Table
from greekbench.report.text import as_text
from greekbench.version import __version__
from tests.helpers import BS, SEED, cli, config

DELTA = 0.6242517
PRINTED = config(
    model=BS | {"spot": [100, 110]},
    estimators=["pathwise", "likelihood_ratio"],
    samples=20_000,
    table={"rows": ["estimator"], "columns": ["model.spot"], "value": "reference"},
    published={
        "source": "A source",
        "rows": [
            {
                "where": {"estimator": "likelihood_ratio", "model.spot": spot},
                "value": value,
                "printed": [printed],
                "verdict": "reproduced",
            }
            for spot, value, printed in (
                (100, "reference", "0.6243"),
                (110, "reference", "0.5000"),
                (100, "seconds", "12.5"),
            )
        ],
        "notes": ["A long story."],
    },
)


def test_a_printed_number_stands_under_ours_with_its_verdict(write):
    lines = cli("run", write(PRINTED)).stdout.splitlines()
    (at,) = (i for i, line in enumerate(lines) if line.startswith("  printed"))
    assert lines[at - 1].split()[:2] == ["likelihood_ratio", str(DELTA)]
    assert lines[at].split() == ["printed", "0.6243✓", "0.5000✗"]
    assert any(line.endswith("12.5°") for line in lines)
    assert lines[-3:] == [
        "Verdicts: 1 reproduced, 1 not_reproduced, 1 not_comparable.",
        "Marks: ✓ reproduced, ✗ not reproduced, ° not comparable.",
        "More: --details, or results/config.md",
    ]


def test_the_rest_is_in_the_details_the_page_and_the_report(write):
    brief = cli("run", write(PRINTED)).stdout
    cli("report")
    wholes = [cli("run", "config.yaml", "--details").stdout]
    wholes += [Path("results", name).read_text("utf-8") for name in ("config.md", "report.html")]
    for words in ("Leaderboard", "z is the printed", "A long story."):
        assert words not in brief
        assert all(words in whole for whole in wholes)


def test_table_3_fits_50_lines_of_80_columns():
    done = cli("run", "vg_table3")
    messages = sum(-(-len(line) // 80) for line in done.stderr.splitlines())
    lines = done.stdout.splitlines()
    assert len(lines) + messages <= 50
    assert max(map(len, lines)) <= 80
    assert sum(line.count("✓") + line.count("†") + line.count("✗") for line in lines) == 36 + 3
    assert sum("estimator" in line for line in lines) == 1


@pytest.mark.parametrize("output", ["table", "markdown", "latex", "csv", "json"])
@pytest.mark.parametrize("command", [["run"], ["estimate", "--tolerance", 1]])
def test_every_output_states_the_problem_the_seed_and_the_version(write, command, output):
    path = write(config(model=BS | {"spot": 97.5}, seed=4711))
    shown = " ".join(cli(*command, path, "--format", output).stdout.split())
    for words in ("spot 97.5", "sigma 0.3", "strike 100", "4711", __version__):
        assert words in shown


def test_a_row_states_its_own_problem(write):
    found = csv.DictReader(io.StringIO(cli("run", write(PRINTED), "--format", "csv").stdout))
    for row in found:
        assert row["problem"].startswith(f"black_scholes: spot {float(row['model.spot']):g}, ")
        assert row["seed"] == str(SEED)


def test_a_large_problem_is_stated_in_few_lines(write):
    model = {"name": "multi_black_scholes", "spot": list(range(90, 120)), "rate": 0.01}
    payoff = {"name": "call", "combine": "basket", "strike": list(range(95, 105)), "maturity": 1}
    text = config(
        model=model | {"sigma": 0.2, "correlation": 0.3}, payoff=payoff, quantities="price"
    )
    opening = cli("run", write(text)).stdout.partition("\n\n")[0]
    assert len(opening.splitlines()) <= 7
    assert "[90, ..., 119] (30 entries)" in opening
    assert "95 to 104 (10 values)" in opening


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        (["--samples", "1000,2e3"], "config-samples=1e3,2e3"),
        (["--set", "model.sigma=25%", "--seed", "77"], "config-model.sigma=0.25-seed=77"),
        (["--set", "payoff.maturity=1/52"], "config-payoff.maturity=1over52"),
    ],
)
def test_a_variants_name_says_what_changed(write, flags, name):
    assert "Changed from the config" in cli("run", write(config(figure=False)), *flags).stdout
    assert [path.stem for path in Path("results/overridden").iterdir()] == [name]


def test_variants_that_a_file_name_cannot_tell_apart_keep_a_page_each(write):
    for label in ("../A", "../a", "..?a"):
        cli("run", write(config()), "--set", f"estimator={{name: pathwise, label: '{label}'}}")
    assert len(list(Path("results/overridden").glob("config-estimator=*.md"))) == 3


def test_long_labels_wrap_and_errors_stay_under_their_numbers():
    rows = [["word " * 30, "1.25"], ["", "(0.50)"], ["next", "2.5"]]
    lines = as_text([Table([["case", "mean"]], rows, 1)], 40).splitlines()
    assert max(map(len, lines)) <= 40
    assert (lines[2][-4:], lines[3][-6:]) == ("1.25", "(0.50)")
    assert "".join(lines).count("word") == 30


def test_what_a_case_sets_is_shown(write):
    own = {"samples": 300, "estimator.epsilon": 50, "estimator.kernel": "fourier"}
    cases = [{"label": "one"}, {"label": "two"} | own]
    shown = cli("run", write(config(estimators="df_ipa", epsilon=1, cases=cases))).stdout
    assert ["two", "delta", "df_ipa", "50", "300"] in [
        line.split()[:5] for line in shown.splitlines()
    ]
    assert "df_ipa has kernel normal or fourier" in shown
    page = Path("results/config.md").read_text(encoding="utf-8")
    assert "Case two. df_ipa: epsilon 50, kernel fourier. M = 300" in page


def test_a_printed_number_outside_the_table_names_its_cell(write):
    lines = cli("run", write(PRINTED)).stdout.splitlines()
    (line,) = (line for line in lines if line.endswith("12.5°"))
    assert line.split()[2:5] == ["100", "delta", "likelihood_ratio"]


def test_a_setting_keeps_the_digits_that_were_typed(write):
    payoff = {"name": "call", "strike": [10234.56, 10234.57], "maturity": 1 / 3}
    shown = cli("run", write(config(model=BS | {"spot": 10234.5}, payoff=payoff))).stdout
    assert "strike 10234.56 or 10234.57, maturity 1/3" in shown
    assert "\n10234.57 " in shown


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"estimators": [{"name": "df_ipa", "epsilon": 1}, {"name": "kernel", "epsilon": 9}]},
            "ε = 1 (df_ipa) or 9 (kernel)",
        ),
        (
            {
                "cases": [{"label": "few", "samples": 100}, {"label": "many"}],
                "table": {"rows": ["estimator"], "columns": ["case"]},
            },
            "M = 100 (few) or 2e3 (many)",
        ),
    ],
)
def test_the_caption_gives_what_differs_and_has_no_row_or_column(write, settings, words):
    assert words in " ".join(cli("run", write(config(**settings))).stdout.split())
