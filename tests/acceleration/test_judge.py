"""The error of a transform is within a factor of ten, or there is a warning."""

import math
import warnings
from fractions import Fraction
from itertools import accumulate

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.errors import TRANSFORMS
from optlib.acceleration import aitken, epsilon, rho, richardson, theta
from optlib.acceleration.columns import levin

every = pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)


def run(transform, s):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return transform(s), " ".join(str(warning.message) for warning in caught)


def sums(term, count):
    return np.cumsum(term(np.arange(1.0, count + 1)))


@every
@pytest.mark.parametrize(
    ("term", "total"),
    [
        (lambda n: np.sin(n) / n, (np.pi - 1) / 2),
        (lambda n: np.cos(1.5 * n) / n, -np.log(2 * np.sin(0.75))),
        (lambda n: np.log(n + 1) / (n + 1) ** 2, -float(mpmath.zeta(2, 1, 1))),
        (lambda n: 0.9**n / n + (-0.5) ** n, np.log(10) - 1 / 3),
    ],
    ids=["sine", "cosine", "logarithm", "two ratios"],
)
def test_the_error_is_never_far_too_small(transform, term, total):
    for count in (*range(10, 20), 27, 40, 75):
        table, warning = run(transform, sums(term, count))
        assert warning or abs(table.limit - total) <= 10 * table.error + 1e-14, count


@every
@pytest.mark.parametrize("term", [lambda n: n**-0.5, lambda n: 1 / n, lambda n: -(1.2**n) / n])
def test_a_monotone_sequence_with_no_limit_gets_a_warning(transform, term):
    for count in (12, 31, 60):
        _, warning = run(transform, sums(term, count))
        assert "behind a monotone" in warning or "means nothing" in warning, count


@pytest.mark.parametrize(
    "s",
    [sums(lambda n: n**-0.5, 12), [3 + Fraction(2) ** n for n in range(6)], 1j * 1.5 ** np.r_[:9]],
)
def test_a_value_behind_a_monotone_sequence_is_called_so(s):
    with pytest.warns(RuntimeWarning, match="behind a monotone"):
        theta(s)


def test_a_divergent_alternating_series_needs_no_warning():
    assert epsilon(sums(lambda n: -((-2.0) ** n) / n, 20)).limit == pytest.approx(math.log(3))


def em_iterates(x, count):
    """Fit a mixture of two Poisson laws to Hasselblad's counts."""
    days, k = np.array([162, 267, 271, 185, 111, 61, 27, 8, 3, 1]), np.arange(10)
    for _ in range(count):
        p, a, b = x
        first, second = p * np.exp(-a) * a**k, (1 - p) * np.exp(-b) * b**k
        u, v = days * first / (first + second), days * second / (first + second)
        yield (x := np.array([u.sum() / days.sum(), u @ k / u.sum(), v @ k / v.sum()]))


@pytest.mark.parametrize("start", [(0.3, 1, 2.5), (0.5, 0.5, 4), (0.8, 2, 3)])
def test_em_is_not_called_logarithmic(start):
    x = np.array(list(em_iterates(start, 60)))
    for window in (x[i : i + count] for i in range(30) for count in (7, 10, 21)):
        for s in (window, *window.T):
            assert "logarithmic" not in run(epsilon, s)[1]


@settings(max_examples=150)
@given(st.floats(0.1, 0.99), st.floats(0.1, 0.99), st.floats(0, 2), st.integers(5, 30))
def test_linear_convergence_is_not_called_logarithmic(a, b, p, count):
    for term in (lambda n: a**n + p * b**n, lambda n: a**n / n**p):
        assert "logarithmic" not in run(aitken, sums(term, count))[1]


@pytest.mark.parametrize("count", [10, 14, 21, 60])
@pytest.mark.parametrize(("p", "shift"), [(1.3, 0), (2, 0), (2.5, 4)])
def test_a_ratio_just_under_one_is_told_from_one(count, p, shift):
    for z in (0.999, 0.9999, 0.99999, 1):
        warning = run(epsilon, sums(lambda n, z=z: z**n / (n + shift) ** p, count))[1]
        assert ("logarithmic" in warning) == (z == 1), z


@pytest.mark.parametrize("number", [Fraction, mpmath.mpf, complex])
def test_the_ratio_is_found_in_any_arithmetic(number):
    for z in (number(9999) / 10000, number(1)):
        warning = run(epsilon, list(accumulate(z**n / n**2 for n in range(1, 13))))[1]
        assert ("logarithmic" in warning) == (z == 1), z


@pytest.mark.parametrize(
    ("transform", "term", "total", "error"),
    [
        (aitken, lambda n: -((-1) ** n) / n, math.log(2), 1e-12),
        (epsilon, lambda n: -((-1) ** n) / n, math.log(2), 1e-10),
        (theta, lambda n: n**-1.5, float(mpmath.zeta(1.5)), 1e-6),
        (rho, lambda n: n**-2, math.pi**2 / 6, 1e-8),
    ],
)
def test_the_error_is_sharp_where_the_transform_suits(transform, term, total, error):
    table = transform(sums(term, 16))
    assert abs(table.limit - total) <= table.error < error


@pytest.mark.parametrize("count", range(4, 9))
def test_a_weaker_second_opinion_does_not_blunt_romberg(count):
    grids = [np.linspace(0, 2, 2**n + 1) for n in range(count)]
    table = richardson([np.trapezoid(np.exp(x), x) for x in grids], 0.25 ** np.arange(count))
    earlier = table.column(count - 2)[0]
    assert abs(table.limit - np.expm1(2)) <= table.error <= 4 * abs(earlier - np.expm1(2)) + 1e-13


def test_levin_is_mpmaths():
    with mpmath.workdps(50):
        s = list(accumulate(mpmath.mpf(n) ** -1.5 for n in range(1, 21)))
        peer = mpmath.levin(method="levin", variant="u").update_psum(s)[0]
        assert abs(levin(s)[-1][-1] - peer) < 1e-14 and abs(peer - mpmath.zeta(1.5)) < 1e-14


def test_logarithmic_vectors_are_judged_like_numbers():
    s = np.outer(sums(lambda n: n**-2, 15), [1e-3, -2])
    with pytest.warns(RuntimeWarning, match="logarithmic"):
        table = epsilon(s)
    assert abs(table.limit[1] + np.pi**2 / 3) <= table.error < 1


@every
@pytest.mark.parametrize("unit", [1e-200, -1e200, 1j])
def test_the_error_follows_the_units(transform, unit):
    s = sums(lambda n: 0.7**n / n, 12)
    plain, scaled = run(transform, s), run(transform, unit * s)
    assert scaled[0].error == pytest.approx(abs(unit) * plain[0].error, rel=0.1, abs=0)
    assert scaled[1] == plain[1]


K = np.arange(1.0, 61)
ALTERNATING, SQUARES = np.cumsum(-((-1) ** K) / K), np.cumsum(K**-2)


@pytest.mark.parametrize(
    ("transform", "s", "total", "error"),
    [
        (epsilon, np.r_[0, 0, ALTERNATING[:22]], math.log(2), 1e-13),
        (aitken, np.r_[1, ALTERNATING[:23]], math.log(2), 1e-13),
        (rho, np.r_[0, 0, 0, SQUARES[:21]], np.pi**2 / 6, 1e-8),
        (epsilon, ALTERNATING[:40] * 1e-230, math.log(2) * 1e-230, 1e-243),
        (epsilon, np.cumsum(0.5**K)[:54], 1, 1e-14),
        (epsilon, np.cumsum(0.7**K)[:40].astype(np.float32), 7 / 3, 1e-5),
        (epsilon, [0, 1, 2, 3, *[4] * 6], 4, 1e-13),
        (lambda s: richardson(s, K[:24] ** -2), np.sin(50 / K[:24]) * K[:24], 50, 1e-8),
    ],
    ids=["zeros", "repeat", "rho", "tiny", "last bit", "single", "ends", "wild start"],
)
def test_an_odd_start_or_end_does_not_blunt_the_error(transform, s, total, error):
    table = transform(s)
    assert abs(table.limit - total) <= table.error < error


@every
@pytest.mark.parametrize("count", [24, 25, 26, 41])
def test_gaps_in_a_series_are_not_taken_for_convergence(transform, count):
    table, warning = run(transform, np.cumsum((K % 3 == 1) * 0.9**K)[:count])
    assert warning or abs(table.limit - 0.9 / (1 - 0.9**3)) <= 10 * table.error


@pytest.mark.parametrize("s", [[1, 2, 4], [1, 4, 9, 16], [2, 2, 10, 10, 42, 42, 170, 170, 682]])
def test_a_short_or_halting_sequence_can_be_monotone(s):
    with pytest.warns(RuntimeWarning, match="behind a monotone"):
        epsilon(s)
