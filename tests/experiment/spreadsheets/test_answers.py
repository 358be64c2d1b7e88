"""Files of answers give the clean file's numbers, each for the right question."""

import io
import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from greekbench import ConfigError
from greekbench.experiment.questions import load_questions, questions_of
from greekbench.experiment.reading.document import parse
from greekbench.experiment.spreadsheets.answers import Answer, read_answers
from greekbench.experiment.spreadsheets.lines import ReadAs
from greekbench.version import __version__
from tests.experiment.spreadsheets.helpers import AMOUNTS, QUICK, STYLES, save
from tests.helpers import BS, cli, config

CASES = [{"label": "Été"}, {"label": "short, one day", "payoff.maturity": "1/365"}]
QUESTIONS = questions_of(parse(config(model=BS | {"sigma": [0.2, 0.3]}, cases=CASES), "config"))
HEADER = "case,sigma,quantity,value,std_error\n"


def read(text):
    Path("answers.csv").write_text(text, encoding="utf-8")
    return read_answers(Path("answers.csv"), QUESTIONS, ReadAs())


@QUICK
@given(
    st.lists(AMOUNTS, min_size=4, max_size=4),
    STYLES,
    st.permutations(range(4)),
    st.permutations(range(5)),
)
def test_any_way_of_saving_gives_the_same_answers(values, style, row_order, column_order):
    header = ["case", "model.sigma", "quantity", "value", "Std Error"]
    rows = [
        [q.case.upper(), Decimal(str(q.problem.model.sigma)), "Delta", x, abs(x)]
        for q, x in zip(QUESTIONS, values, strict=True)
    ]
    header, *rows = (
        [row[c] for c in column_order] for row in (header, *(rows[r] for r in row_order))
    )
    found, _ = read_answers(save(header, rows, style), QUESTIONS, ReadAs())
    assert found == [Answer(float(x), float(abs(x))) for x in values]


@QUICK
@given(
    st.sampled_from(
        ["", HEADER, HEADER + "Été,0.2,delta,", "[{", '[{"quantity": "delta", "value": ']
    ),
    st.text('ab,;"\n01.-(%) ]}:', max_size=30),
)
def test_any_text_is_answers_or_a_config_error(start, rest):
    try:
        found, _ = read(start + rest)
    except ConfigError:
        return
    assert len(found) == len(QUESTIONS)


@pytest.mark.parametrize("output", ["csv", "json"])
@pytest.mark.parametrize(
    "name", ["stress", "local_volatility_vegas", "autocallable", "quantile_table2"]
)
def test_a_sheet_that_was_filled_in_by_pandas_is_read_back(name, output):
    text = cli("problems", name, "--format", output).stdout
    frame = pd.read_csv(io.StringIO(text)) if output == "csv" else pd.DataFrame(json.loads(text))
    assert frame["value"].isna().all()
    assert set(frame["version"]) == {__version__}
    frame["value"] = range(len(frame))
    Path("answers").write_text(
        frame[::-1].to_csv(index=False) if output == "csv" else frame.to_json(orient="records"),
        encoding="utf-8",
    )
    found, notes = read_answers(Path("answers"), load_questions(name), ReadAs())
    assert [answer.value for answer in found] == list(range(len(frame)))
    assert not notes


def test_blanks_are_missing_and_what_is_no_number_is_a_flaw():
    found, notes = read(
        "case,sigma,quantity,value,by\nÉté,0.2,d/dspot,n/a,x\nE\u0301te\u0301,0.3,delta,#DIV/0!\n"
    )
    assert [answer and answer.flaw for answer in found] == [
        None,
        "row 3, column 'value' holds #DIV/0!",
        None,
        None,
    ]
    assert notes == ["not used: column 'by'"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("case,quantity,value\nÉté,delta,1\n", "row 2: it fits 2 problems; give its model.sigma"),
        (HEADER + "Été,0.25,delta,1\n", "row 2, column 'sigma': no problem has '0.25' here"),
        (HEADER + "Hiver,0.2,delta,1\n", "row 2, column 'case'"),
        (HEADER + "Été,0.2,vega,1\n", "row 2, column 'quantity': the config does not ask"),
        (
            HEADER + "Été,0.2,delta,1\nété,20%,delta,2\n",
            "row 3: it answers the same question as row 2",
        ),
        (HEADER + "Été,0.2,delta,1,-1\n", "cannot be negative"),
        (HEADER + "Été,0.2,delta,about 1\n", "row 2, column 'value': 'about 1'"),
        (HEADER + "Été,0.2,delta,0,5,0,01\n", "needs quotes"),
        (
            "case,sigma,strike,quantity,value\nÉté,0.2,90,delta,1\n",
            "column 'strike': no problem has '90'",
        ),
        ("case,sigma,payoff.barrier,quantity,value\nÉté,0.2,50,delta,1\n", "no problem has '50'"),
        ("case,sigma,average,quantity,value\nÉté,0.2,arithmetic,delta,1\n", "column 'average'"),
        ("quantity,result\ndelta,1\n", "no header that has the columns quantity and value"),
    ],
)
def test_a_message_names_the_place_and_the_cause(text, message):
    with pytest.raises(ConfigError, match=message):
        read(text)
