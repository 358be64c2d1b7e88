"""Turn a YAML config into a validated experiment: a grid of cells to simulate.

Start at `load.load`. `reading` parses the text, `grid` multiplies the sweeps out into cells, and
`published` reads the numbers and claims that the config quotes from a paper.
"""
