import numpy as np
import pytest
from scipy.optimize import least_squares

from benchmarks import mgh
from optlib import check_gradient


@pytest.mark.parametrize(
    ("residual", "start", "least"), mgh.CASES, ids=[p.name for p in mgh.PROBLEMS]
)
def test_mgh_problem_has_its_known_minimum(residual, start, least):
    p = mgh.as_problem(residual, start)
    with np.errstate(all="ignore"):
        fit = least_squares(residual, p.x0, "cs", xtol=1e-15, ftol=1e-15, gtol=1e-15, max_nfev=5000)
    assert 2 * fit.cost == pytest.approx(least, rel=1e-5, abs=1e-12)
    assert check_gradient(p.both, True, p.x0 + 0.01) < 1e-4
