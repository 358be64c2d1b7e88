"""Everything that is shown for one experiment."""

from __future__ import annotations

from greekbench.analysis.results import Results
from greekbench.report.blocks import Block, Heading, Paragraph
from greekbench.report.comparison import comparison_blocks
from greekbench.report.tables import main_table


def page(results: Results, timings: bool = True) -> list[Block]:
    """Without `timings` the page is the same on every machine."""
    blocks: list[Block] = [Heading(results.experiment.title), main_table(results, timings)]
    reasons = dict.fromkeys(s.truth for s in results.summaries if isinstance(s.truth, str))
    blocks += [Paragraph(f"Bias, RMSE and coverage are left empty: {why}.") for why in reasons]
    return [*blocks, *comparison_blocks(results, timings)]
