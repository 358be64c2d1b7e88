"""Multiply a config's sweeps out into a grid of cells, and select cells from it.

An axis of the grid is anything that can differ between cells, such as `samples` or `model.nu`.
"""
