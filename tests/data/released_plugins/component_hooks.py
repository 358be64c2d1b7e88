"""Models and a payoff that override the hooks which all components of release 0.1.0 share."""

import numpy as np

import greekbench as gb


@gb.register("bespoke")
class Bespoke(gb.Diffusion):
    """Black and Scholes's by its variance, with sigma as a derived parameter."""

    variance: object
    note: str = ""
    steps: int = 4

    typical = {"note": "incomplete without example_settings"}

    def drift_at(self, price):
        return self.rate * price

    def volatility_at(self, price):
        return np.sqrt(self.variance) * price

    def parameters(self):
        return super().parameters() | {"sigma": self.variance**0.5}

    def shifted(self, shifts):
        shifts = dict(shifts)
        if "sigma" in shifts:
            h = shifts.pop("sigma")
            shifts["variance"] = shifts.get("variance", 0.0) + h * (2 * self.variance**0.5 + h)
        return super().shifted(shifts)

    def is_valid(self):
        return super().is_valid() and self.spot <= 100

    def describe(self):
        """A note changes no random number."""
        return {key: value for key, value in super().describe().items() if key != "note"}

    @classmethod
    def setting_type(cls, setting):
        return float if setting == "variance" else super().setting_type(setting)

    @classmethod
    def example_settings(cls):
        return super().example_settings() | {"variance": 0.09}


@gb.register("exemplary")
class Exemplary(gb.Diffusion):
    sigma: gb.Positive

    typical = {"steps": 4}

    def drift_at(self, price):
        return self.rate * price

    def volatility_at(self, price):
        return self.sigma * price

    @classmethod
    def example(cls):
        return cls(sigma=0.3, **cls.example_settings())


class InPercent:
    """A plain mixin that offers `size` in percent too, and keeps `note` out of the seed."""

    def parameters(self):
        return super().parameters() | {"percent": 100 * self.size}

    def shifted(self, shifts):
        shifts = dict(shifts)
        if "percent" in shifts:
            shifts["size"] = shifts.get("size", 0.0) + shifts.pop("percent") / 100
        return super().shifted(shifts)

    def describe(self):
        return {key: value for key, value in super().describe().items() if key != "note"}


@gb.register("sized_digital")
class SizedDigital(InPercent, gb.Payoff):
    size: float = 1.0
    note: str = ""

    def line(self):
        return 0.0, self.size


@gb.register("sized_loss")
class SizedLoss(InPercent, gb.LossModel):
    size: gb.Positive = 1.0
    note: str = ""

    def loss_scheme(self):
        return Uniform(self.size)


class Uniform(gb.LossScheme):
    def __init__(self, size):
        super().__init__()
        self.size = size

    def draw(self, source, paths):
        return source.uniforms(1, paths)

    def state(self, draws):
        return self.size * draws
