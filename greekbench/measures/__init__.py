"""The risk measures, one per file. Each averages a loss's quantiles over a range of levels."""
