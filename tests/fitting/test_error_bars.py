"""`hess_inv`, against closed forms, SciPy and NIST."""

import pickle

import numpy as np
import pytest
from scipy import optimize

import optlib
from optlib import least_squares, minimize
from optlib.directions import BFGS, LBFGS
from optlib.problems import quadratic


def standard_errors(result, m):
    return np.sqrt(np.diag(result.hess_inv) * 2 * result.fun / (m - result.x.size))


@pytest.mark.parametrize("start", [[1, 1], [100, 0.75]])
def test_certified_standard_errors(start):
    """BoxBOD, of NIST's Statistical Reference Datasets; the data are Box, Hunter and Hunter's."""
    days, demand = np.array([1, 2, 3, 5, 7, 10]), np.array([109, 149, 149, 191, 213, 224])
    result = least_squares(lambda b: b[0] * (1 - np.exp(-b[1] * days)) - demand, start)
    assert result.x == pytest.approx([2.1380940889e02, 5.4723748542e-01], rel=1e-7)
    assert standard_errors(result, 6) == pytest.approx([1.2354515176e01, 1.0455993237e-01], 1e-6)


def test_agrees_with_curve_fit_in_any_units():
    t = np.linspace(0, 4, 30)
    y = 2.5 * np.exp(-1.3 * t) + np.sin(7 * t) / 20
    covariance = optimize.curve_fit(lambda t, a, k: a * np.exp(-k * t), t, y)[1]
    units = np.array([1e12, 1e-12])
    result = least_squares(lambda p: p[0] / 1e12 * np.exp(-p[1] * 1e12 * t) - y, units)
    assert standard_errors(result, 30) / units == pytest.approx(np.diag(covariance) ** 0.5, 1e-4)


def test_undetermined_and_fixed_parameters():
    t = np.linspace(0, 1, 9)

    def residual(p):
        return (p[0] + p[1]) * t + p[2] - np.exp(t)

    line = np.linalg.inv(np.c_[t, t**0].T @ np.c_[t, t**0])
    free = least_squares(residual, [1, 1, 1])
    assert np.diag(free.hess_inv) == pytest.approx([np.inf, np.inf, line[1, 1]])
    fixed = least_squares(residual, [1, 1, 1], bounds=([1, -9, -9], [1, 9, 9]))
    assert np.diag(fixed.hess_inv) == pytest.approx([0, *np.diag(line)])


@pytest.mark.parametrize("direction", [BFGS(), LBFGS()])
def test_quasi_newton_learns_the_inverse_of_a_quadratic(direction):
    p = quadratic([1.0, 3.0, 10.0]).rotated()
    result = minimize(p.both, p.x0, jac=True, direction=direction, line_search="cauchy")
    minimize(lambda x: x @ x, [1.0], direction=direction)  # a later run must not alter it
    W = pickle.loads(pickle.dumps(result)).hess_inv
    assert np.allclose(W @ p.hess(p.x0), np.eye(3), atol=1e-4)


def test_it_is_made_only_when_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "optlib.solvers.least_squares.covariance", lambda *args: calls.append(1) or "C"
    )
    result = least_squares(lambda x: x - 1, [0.0])
    assert calls == [] and result.hess_inv == result.hess_inv == "C" and calls == [1]


def test_other_methods_have_none():
    assert minimize(lambda x: x @ x, [1.0], direction="cg").hess_inv is None
    assert optlib.coordinate_relaxation(lambda x: x @ x, [1.0]).hess_inv is None
