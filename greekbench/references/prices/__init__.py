"""Exact prices and risk measures, by formula, quadrature or transform."""
