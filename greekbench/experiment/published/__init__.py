"""The parts of a config that quote a source: printed numbers, claims and reference values."""
