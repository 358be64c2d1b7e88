"""From runs to statistics, and from statistics to verdicts on printed numbers."""
