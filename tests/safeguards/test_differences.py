"""Runs with no gradient, judged by the true gradient or the true solution."""

import numpy as np
import pytest
from scipy.optimize import rosen

import optlib


@pytest.mark.parametrize("centre", [0, 1e3, 1e5, 1e7])
def test_a_narrow_feature_far_from_the_origin(centre):
    result = optlib.minimize(lambda x: np.expm1(x - centre) - (x - centre), centre + 1.5)
    assert result.success and abs(np.expm1(result.x - centre)) < 2e-6


@pytest.mark.parametrize("scale", [1e-9, 1e-4, 1e6, 1e15])
def test_variables_of_any_size(scale):
    result = optlib.minimize(lambda x: rosen(x / scale), [-1.2 * scale, scale], gtol=1e-6 / scale)
    assert result.success and np.allclose(result.x / scale, 1, atol=1e-4)


@pytest.mark.parametrize("start", [1e-300, 1e-15, 1e-12, 1e-10, 1e-8])
def test_a_tiny_start_where_f_cancels(start):
    assert optlib.minimize(lambda x: (x - 1) ** 2 - 1, start).x == pytest.approx(1)


def test_masked_values_are_outside_the_domain():
    result = optlib.minimize(lambda x: 10 * x[0] - np.ma.log(x).sum(), [0.5])
    assert result.success and result.x == pytest.approx([0.1])


def test_an_active_bound_absorbs_the_rounding():
    result = optlib.projected_gradient(
        lambda x: np.sum((x - 1e4) ** 2), [0.5, 0.5], optlib.sets.Box(0, 1)
    )
    assert result.success and list(result.x) == [1, 1]


def test_the_inner_solve_blames_no_gradient_that_was_not_given():
    assert (
        "check_gradient" not in optlib.proximal_point(lambda x: np.abs(x).sum(), [3, -2.5]).message
    )
    assert optlib.proximal_point(rosen, [-1.2, 1]).success
