"""Variates that move smoothly with their law's parameters, for common random numbers."""
