"""Estimators, one method per file, and the block of paths that they all read."""
