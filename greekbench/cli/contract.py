"""What `contract` does."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import typer

from greekbench.api.contract import check_contract
from greekbench.cli import terminal
from greekbench.report.blocks import Block, Bullets, Paragraph


def contract(plugin: Path, config: str | None, jobs: int | None) -> None:
    found = check_contract(plugin)
    counts = Counter(clause.status for clause in found)
    broken = [
        f"broken: {clause.subject}: {clause.detail}"
        for clause in found
        if clause.status == "broken"
    ]
    closing = Paragraph(
        ", ".join(f"{counts[s]} {s}" for s in ("agrees", "warned", "refused", "broken"))
    )
    blocks: list[Block] = [Bullets(tuple(broken)), closing] if broken else [closing]
    terminal.show(blocks, "table")
    if not counts["agrees"]:
        terminal.say("error: nothing agreed with an independent value")
    if broken or not counts["agrees"]:
        raise typer.Exit(terminal.FAILED)
