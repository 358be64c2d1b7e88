"""The integrals over one normal variate that conditional Monte Carlo takes exactly."""
