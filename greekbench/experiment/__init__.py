"""From a YAML config to a validated experiment: a grid of cells."""
