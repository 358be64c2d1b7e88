"""The contract that every model, payoff and estimator must keep, built in or not.

For every quantity, an estimator refuses with a reason, or is compared with what was found without
it. It agrees only if the comparison would have shown an error of a tenth.

    bumps        derivatives on each path, from models built anew on the same draws
    formulas     what the known methods' samples should be, written with those bumps
    densities    the likelihood ratios in those formulas
    own_price    when a method may be held to the bumps of its own price
    identities   a method's samples against the formulas, path by path
    yardsticks   a method's mean against an exact value or a trusted method
    comparison   what one comparison shows
    judge        the order of these steps, and the verdict
    trials       the problems that a plug-in or a config is tried on
"""

from greekbench.analysis.contract.clause import Clause, Status
from greekbench.analysis.contract.judge import SAMPLES, Trial, clauses, clauses_of_trials

__all__ = ["SAMPLES", "Clause", "Status", "Trial", "clauses", "clauses_of_trials"]
