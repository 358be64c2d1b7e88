"""Models whose schemes have a bias that shows."""

from greekbench.core.quantity import quantity_named

HESTON = {"name": "heston", "spot": 100, "rate": 0, "v0": 0.01, "kappa": 1, "theta": 0.01}
HESTON |= {"xi": 1.5, "rho": -0.6}
CIR = {"name": "cir", "spot": 0.1, "rate": 0, "kappa": 0.1, "mu": 0.1, "sigma": 0.5}
PRICE, DELTA = quantity_named("price"), quantity_named("delta")
