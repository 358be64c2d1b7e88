"""Everything that `greekbench` exports, in one place."""

from greekbench.api.arrays import cvar_sensitivity as cvar_sensitivity
from greekbench.api.arrays import quantile_sensitivity as quantile_sensitivity
from greekbench.api.contract import check_contract as check_contract
from greekbench.api.study import Study as Study
from greekbench.api.study import run as run
from greekbench.api.study import stored_runs as stored_runs
from greekbench.autodiff import jet as jet
from greekbench.core.component import Positive as Positive
from greekbench.core.run import Run as Run
from greekbench.engine.source import Source as Source
from greekbench.estimators.base.block import Block as Block
from greekbench.estimators.base.estimator import Estimator as Estimator
from greekbench.estimators.base.samples import derivatives as derivatives
from greekbench.estimators.risk.base.estimator import RiskEstimator as RiskEstimator
from greekbench.experiment.plugins import register as register
from greekbench.experiment.reading.errors import ConfigError as ConfigError
from greekbench.models.base.diffusion import Diffusion as Diffusion
from greekbench.models.base.levy import LevyModel as LevyModel
from greekbench.models.base.loss import LossModel as LossModel
from greekbench.models.base.loss import LossScheme as LossScheme
from greekbench.models.base.model import Model as Model
from greekbench.payoffs.base.payoff import Payoff as Payoff
from greekbench.payoffs.parts.terms import Terms as Terms
from greekbench.problems.base import Move as Move
from greekbench.schemes.base import Scheme as Scheme
