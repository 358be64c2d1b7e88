"""Formulas that several methods use."""
