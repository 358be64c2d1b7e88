"""Problems, and a wrong estimator, that the tests of the analysis share."""

from scipy import stats

from greekbench.estimators.base.estimator import Estimator
from tests.helpers import DIGITAL

HESTON = {"name": "heston", "spot": 100, "rate": 0.03, "v0": 0.04, "kappa": 2, "theta": 0.04}
HESTON |= {"xi": 0.3, "rho": -0.7, "steps": 4}
ASIAN_DIGITAL = DIGITAL | {"dates": 4, "average": "arithmetic"}
DELTA = stats.norm.cdf(0.095 / 0.3)


class Constant(Estimator):
    def sample(self, block, quantities):
        return [1.02 * DELTA for _ in quantities]
