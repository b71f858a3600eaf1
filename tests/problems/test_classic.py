import numpy as np
import pytest
from scipy.optimize import approx_fprime

from optlib import problems

SMALL = [problems.rosenbrock(), problems.beale(), problems.himmelblau(), problems.quartic_bowl()]


@pytest.mark.parametrize(
    "p", [*SMALL, problems.quadratic([1, 2, 5]), SMALL[0].rotated(3)], ids=lambda p: p.name
)
def test_derivatives_and_minimiser(p):
    x = p.x0 + 0.3
    assert np.allclose(p.jac(x), approx_fprime(x, p.fun), rtol=1e-5, atol=1e-5)
    assert np.allclose(p.hess(x), approx_fprime(x, p.jac), rtol=1e-5, atol=1e-5)
    assert abs(p.fun(p.x_star)) < 1e-20 and np.allclose(p.jac(p.x_star), 0)
