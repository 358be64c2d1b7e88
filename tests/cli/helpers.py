"""A config that the tests of the commands share."""

from tests.helpers import VG, config

SWEEP = config(
    model=VG | {"nu": [1, 0.5]},
    estimators=["pathwise", {"name": "df_ipa", "epsilon": 0.1}],
    replications=3,
    table={"rows": ["model.nu"], "columns": ["estimator"], "value": "rmse"},
)
