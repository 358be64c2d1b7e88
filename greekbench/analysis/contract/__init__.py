"""The contract that every model, payoff and estimator must keep, built in or not.

For every quantity, an estimator refuses with a reason, or is compared with what was found without
it. It agrees only if the comparison would have shown an error of a tenth.

    trials       the problems that a plug-in or a config is tried on
    identities   a method's samples against the formulas of `references.paths`, path by path
    yardsticks   a method's mean against an exact value or a trusted method
    comparison   what one test of a mean shows
    judge        the order of these steps, and the ruling
    clause       the outcome for one estimator and quantity
"""

from greekbench.analysis.contract.clause import Clause, Status
from greekbench.analysis.contract.judge import SAMPLES, Trial, clauses, clauses_of_trials

__all__ = ["SAMPLES", "Clause", "Status", "Trial", "clauses", "clauses_of_trials"]
