"""What `list` shows. Which methods fit is asked of the estimators, not written down here."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from greekbench.core.component import Component, Registry
from greekbench.core.quantity import GREEKS
from greekbench.estimators.base import ESTIMATORS
from greekbench.experiment import document
from greekbench.experiment.bundled import bundled_configs
from greekbench.experiment.fit import quantities_of, stock_estimators
from greekbench.experiment.naming import value_name
from greekbench.experiment.nodes import as_section, as_text
from greekbench.models.base import MODELS
from greekbench.payoffs.base import PAYOFFS
from greekbench.problem import Problem, Target
from greekbench.report.blocks import Block, Bullets, Heading, Paragraph, Table

MARKS = {"delta": "d", "vega": "v", "theta": "t", "rho": "r", "gamma": "g"}


def catalogue() -> list[Block]:
    registries: list[Registry[Any]] = [MODELS, PAYOFFS, ESTIMATORS]
    return [
        *(block for registry in registries for block in _components(registry)),
        Heading("Quantities"),
        Paragraph(f"{', '.join(GREEKS)}; d/dNAME and d2/dNAME2 for any parameter."),
        Heading("What fits with what"),
        Paragraph(
            f"{', '.join(f'{mark} {name}' for name, mark in MARKS.items())}. A capital means that "
            "it runs with a warning, such as for a known bias. Puts go as calls; asset payoffs and "
            "barriers as digitals. For the reason behind a gap, use run --dry-run."
        ),
        *(_fits(name) for name in ("call", "digital_call")),
        Heading("Bundled configs"),
        Bullets(tuple(_bundled())),
    ]


def _setting(cls: type[Component], name: str) -> str:
    field, kind = cls.model_fields[name], cls.setting_type(name)
    if get_origin(kind) is Literal:
        return f"[{name}: {' | '.join(map(str, get_args(kind)))}]"
    if field.is_required():
        return name
    return f"[{name}]" if field.default is None else f"[{name}: {value_name(field.default)}]"


def _components(registry: Registry[Any]) -> Iterator[Block]:
    classes = registry.classes()
    common = [
        name for name in classes[0].model_fields if all(name in c.model_fields for c in classes)
    ]
    lines = []
    for cls in classes:
        names = " or ".join(
            sorted(
                (n for n, c in registry.by_name().items() if c is cls), key=lambda n: n != cls.name
            )
        )
        summary = " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
        settings = ", ".join(_setting(cls, name) for name in cls.model_fields if name not in common)
        lines.append(f"{names}: {summary}" + (f" Settings: {settings}" if settings else ""))
    yield Heading(f"{registry.kind.title()}s")
    yield Paragraph(f"All take: {', '.join(_setting(classes[0], name) for name in common)}")
    yield Bullets(tuple(lines))


def _fits(payoff_name: str) -> Table:
    models = [cls.example() for cls in MODELS.classes()]
    rows = []
    for estimator in stock_estimators():
        row = [estimator.name]
        for model in models:
            payoff = PAYOFFS.by_name()[payoff_name](strike=model.spot, maturity=1)
            problem = Problem.of(model, payoff)
            targets = {q.name: Target(problem, q, 10_000) for q in quantities_of(problem)}
            row.append(
                "".join(
                    "."
                    if name not in targets or estimator.refusal(targets[name])
                    else mark.upper()
                    if estimator.warning(targets[name])
                    else mark
                    for name, mark in MARKS.items()
                )
            )
        rows.append(row)
    return Table([[payoff_name, *(model.name for model in models)]], rows, 1)


def _bundled() -> Iterator[str]:
    for name, path in bundled_configs().items():
        config = as_section(document.read(path), "a config")
        yield f"{name}: {as_text(config.entries['title'], 'title')}"
