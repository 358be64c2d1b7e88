"""The random numbers that an estimator draws for itself."""

import pytest

import greekbench as gb
from greekbench.core.quantity import quantity_named
from greekbench.experiment.grid.cell import Cell
from greekbench.runner.execute import single_runs
from tests.helpers import BS, CALL, SEED, Z, problem


class Extra(gb.Estimator):
    """Each product has mean 0 and variance 1 if its factors are independent."""

    name = "extra"
    rows: int = 1
    against: str = "paths"

    def sample(self, block, quantities):
        others = {
            "paths": block.draws().normals[0],
            "named": block.extra_normals(self.rows, "another")[0],
            "uniforms": (block.extra_uniforms(self.rows)[0] - 0.5) * 12**0.5,
        }
        return [block.extra_normals(self.rows)[0] * others[self.against]]


def runs(*estimators):
    price, call = quantity_named("price"), problem(BS, CALL)
    cells = [Cell(call, estimator, price, 2**17, 1, SEED, "") for estimator in estimators]
    return [run for (run,) in single_runs(cells).values()]


@pytest.mark.parametrize("against", ["paths", "named", "uniforms"])
@pytest.mark.parametrize("sampler", [{}, {"sampler": "sobol"}])
def test_they_are_independent(against, sampler):
    (run,) = runs(Extra(against=against, **sampler))
    assert abs(run.estimate) < Z * 2**-8.5


def test_they_do_not_depend_on_what_else_is_run():
    (alone,) = runs(Extra())
    *_, among = runs(Extra(rows=3), Extra(against="named"), Extra())
    assert among[:2] == alone[:2]
    assert alone.std_error == pytest.approx(2**-8.5, rel=0.03)
