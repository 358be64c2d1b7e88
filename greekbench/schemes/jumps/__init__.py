"""Simulate a pure jump model by its larger jumps."""
