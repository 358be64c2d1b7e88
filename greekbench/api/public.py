"""Everything that `greekbench` exports, in one place."""

from greekbench.api.arrays import cvar_sensitivity as cvar_sensitivity
from greekbench.api.arrays import quantile_sensitivity as quantile_sensitivity
from greekbench.api.contract import check_contract as check_contract
from greekbench.api.study import Study as Study
from greekbench.api.study import run as run
from greekbench.api.study import stored_runs as stored_runs
from greekbench.core import jet as jet
from greekbench.core.component import Positive as Positive
from greekbench.core.run import Run as Run
from greekbench.core.source import Source as Source
from greekbench.estimators.base import Estimator as Estimator
from greekbench.estimators.block import Block as Block
from greekbench.estimators.risk.base import RiskEstimator as RiskEstimator
from greekbench.estimators.samples import derivatives as derivatives
from greekbench.experiment.errors import ConfigError as ConfigError
from greekbench.experiment.plugins import register as register
from greekbench.models.base import Model as Model
from greekbench.models.diffusion import Diffusion as Diffusion
from greekbench.models.levy import LevyModel as LevyModel
from greekbench.models.losses import LossModel as LossModel
from greekbench.models.losses import LossScheme as LossScheme
from greekbench.models.scheme import Scheme as Scheme
from greekbench.payoffs.base import Payoff as Payoff
from greekbench.payoffs.terms import Terms as Terms
from greekbench.problems.base import Move as Move
