"""Settings that the tests of several estimators share."""

from tests.helpers import (
    CALL,
)

SOBOL = {"name": "conditional", "sampler": "sobol"}

SHORT = CALL | {"maturity": 0.25}
DIGITAL = SHORT | {"name": "digital_call"}
