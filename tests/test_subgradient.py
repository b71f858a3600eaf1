import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optlib import subgradient_method
from optlib.sets import Box

DATA = np.array([0.3, 1.0, 1.7, 4.1, 9.0])


def deviation(x):
    return np.abs(x - DATA).sum(), np.sign(x - DATA).sum()


@given(st.floats(-20, 20), st.floats(0.01, 3))
def test_best_point_meets_the_classical_bound(x0, scale):
    result = subgradient_method(
        deviation, x0, jac=True, step=lambda k: scale / (k + 1), max_iter=100, trace=True
    )
    t = result.trace
    assert result.fun == t.fun.min() == deviation(result.x)[0]
    if result.nit:
        bound = ((x0 - 1.7) ** 2 + np.sum((t.step * t.jac[:-1]) ** 2)) / (2 * t.step.sum())
        assert result.fun - deviation(1.7)[0] <= bound


def test_success_needs_a_target():
    assert not subgradient_method(deviation, 0, jac=True, max_iter=200).success
    result = subgradient_method(deviation, 0, jac=True, target=deviation(1.7)[0], gtol=0.01)
    assert result.success and result.x == pytest.approx(1.7, abs=0.01)


def test_projection():
    result = subgradient_method(deviation, 8, jac=True, project=Box(3, 9))
    assert result.success and result.x == 3


@pytest.mark.parametrize("option", [{"jac": None}, {"step": -1}, {"target": np.nan}])
def test_bad_parameters_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        subgradient_method(deviation, 0, **{"jac": True} | option)
