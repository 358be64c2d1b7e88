"""Exact values by formula, quadrature or transform. Nothing here simulates or uses jets."""
