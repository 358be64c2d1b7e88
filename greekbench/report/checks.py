"""The outcome of `check`, as a page and as JUnit XML."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from greekbench.analysis.check import Finding
from greekbench.analysis.results import FALSE_ALARM
from greekbench.experiment.verdict import Verdict
from greekbench.report.blocks import Block, Bullets, Paragraph, Table, printable


def _by_config(findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.config, []).append(finding)
    return groups


def check_page(findings: Sequence[Finding], strict: bool) -> list[Block]:
    rows = []
    for config, group in _by_config(findings).items():
        verdicts, statuses = Counter(f.verdict for f in group), Counter(f.status for f in group)
        counts = [verdicts[verdict] for verdict in Verdict] + [statuses["pass"], statuses["fail"]]
        rows.append([config, *map(str, counts)])
    header = [
        ["", "repro-", "ex-", "not re-", "not com-", "tests", "tests"],
        ["config", "duced", "plained", "produced", "parable", "passed", "failed"],
    ]
    blocks: list[Block] = [Table(header, rows, 1)]
    for status, title in (("skip", "Not checked"), ("fail", "FAILED")):
        lines = [
            f"{title}: {f.config}: {f.subject}: {f.detail}" for f in findings if f.status == status
        ]
        blocks += [Bullets(tuple(lines))] * bool(lines)
    statuses = Counter(finding.status for finding in findings)
    closing = (
        f"check: {statuses['pass']} passed, {statuses['fail']} failed, {statuses['skip']} skipped"
    )
    rate = f"If nothing is wrong, the chance that any test fails is at most {FALSE_ALARM:.1%}."
    return [*blocks, Paragraph(rate), Paragraph(closing)]


def as_junit(findings: Sequence[Finding], strict: bool) -> bytes:
    root = ElementTree.Element("testsuites", name="greekbench")
    for config, group in _by_config(findings).items():
        statuses = Counter(finding.status for finding in group)
        suite = ElementTree.SubElement(
            root,
            "testsuite",
            name=printable(config),
            tests=str(len(group)),
            failures=str(statuses["fail"]),
            skipped=str(statuses["skip"]),
        )
        for finding in group:
            name = printable(f"{finding.test}: {finding.subject}")
            case = ElementTree.SubElement(suite, "testcase", classname=printable(config), name=name)
            if finding.status != "pass":
                tag = "failure" if finding.status == "fail" else "skipped"
                ElementTree.SubElement(case, tag, message=printable(finding.detail))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
