"""Multiply a config's sweeps out into cells, and pick cells from them."""
