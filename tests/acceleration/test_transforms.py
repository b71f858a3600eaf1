import cProfile
import math
import pstats
import warnings
from fractions import Fraction
from functools import partial
from itertools import accumulate

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import barycentric_interpolate

from optlib.acceleration import (
    aitken,
    cesaro,
    epsilon,
    euler,
    holder,
    rho,
    richardson,
    theta,
    toeplitz,
)

NONLINEAR = [epsilon, aitken, partial(aitken, form="wynn"), theta]
ALL = [*NONLINEAR, rho, richardson, holder, cesaro, euler]
ratios = st.fractions(-3, 3, max_denominator=20).filter(lambda q: q not in (0, 1))
antilimits = pytest.mark.filterwarnings("ignore:.*behind a monotone")  # as for a ratio above 1


def sums(term, count):
    return list(accumulate(term(n) for n in range(1, count + 1)))


def test_epsilon_is_mpmaths_shanks():
    with mpmath.workdps(60):
        s = sums(lambda n: mpmath.mpf(-1) ** n / n, 15)
        table = epsilon(s)
        for i, row in enumerate(mpmath.shanks(s)):
            assert all(abs(table.column(j + 1)[i - j] / v - 1) < 1e-40 for j, v in enumerate(row))


@antilimits
@given(ratios, ratios)
def test_epsilon_is_exact_on_two_modes(a, b):
    s = [7 + a**n + 2 * b**n for n in range(7)]
    assert epsilon(s).column(4)[0] == 7 == epsilon(s).limit


@antilimits
@pytest.mark.parametrize("transform", NONLINEAR)
@given(ratios)
def test_geometric_in_fractions(transform, q):
    table = transform([3 + q**n for n in range(8)])
    assert (table.limit, table.error) == (3, 0) and isinstance(table.limit, Fraction)


@pytest.mark.parametrize("transform", NONLINEAR)
def test_complex_terms(transform):
    table = transform(sums(lambda n: 1j**n / n, 15))
    assert abs(table.limit + np.log(1 - 1j)) <= table.error < 1e-4


@pytest.mark.parametrize(
    "transform", [rho, theta, partial(richardson, x=[Fraction(1, n) for n in range(1, 41)])]
)
def test_high_precision_on_a_logarithmic_series(transform):
    with mpmath.workdps(80):
        table = transform(sums(lambda n: 1 / mpmath.mpf(n) ** 2, 40))
        assert abs(table.limit - mpmath.zeta(2)) <= table.error < 1e-20


def test_rho_is_exact_on_a_rational_function():
    assert rho([Fraction(3 * n * n + 1, n * n + n + 5) for n in range(5)]).column(4)[0] == 3


def test_richardson_is_polynomial_extrapolation():
    x = np.array([1, 0.7, 0.3, 0.2])
    assert richardson(np.exp(x), x).column(3)[0] == pytest.approx(
        barycentric_interpolate(x, np.exp(x), 0)
    )


def test_generalisations_by_their_rules():
    s, x = [Fraction(1, n * n) for n in range(1, 4)], [0, 2, 5]
    odd = [2 / (s[1] - s[0]), 3 / (s[2] - s[1])]
    for which, numerator in [(1, 2), (2, 3)]:
        assert epsilon(s, x, generalisation=which).column(2)[0] == s[1] + numerator / (
            odd[1] - odd[0]
        )


def test_vector_epsilon_solves_a_linear_iteration():
    A, s = np.array([[Fraction(1, 2), 2], [Fraction(1, 3), -1]]), [np.array([Fraction(0), 1])]
    for _ in range(4):
        s.append(A @ s[-1] + 1)
    fixed = epsilon(s).column(4)[0]
    assert list(A @ fixed + 1) == list(fixed)


@pytest.mark.parametrize("norm", [1, 2, 3, np.inf])
def test_normed_epsilon(norm):
    y = np.array([1, -2j, 3])
    table = epsilon([5 + 0.5**n * y for n in range(6)], norm=norm)
    assert np.allclose(table.column(1)[0], -2 * y.conj() / np.linalg.norm(y, norm) ** 2)
    assert np.allclose(table.limit, 5) and table.error < 1e-12


def test_summation_methods():
    grandi, steeper = (
        [Fraction(v) for v in sums(lambda n, p=p: -((-1) ** n) * n**p, 200)] for p in (0, 1)
    )
    assert holder(grandi).column(1)[-1] == cesaro(grandi).column(1)[-1] == Fraction(1, 2)
    assert abs(cesaro(steeper, 2).column(2)[-1] - Fraction(1, 4)) < 0.01
    assert euler(steeper[:9]).limit == Fraction(1, 4)
    assert np.allclose(euler(np.eye(4), 2).column(1)[3], np.array([8, 12, 6, 1]) / 27)
    for A in (holder(np.eye(99), 2).column(2), cesaro(np.eye(99), 2).column(2)):
        absolute, early, total = toeplitz(A)
        assert np.allclose(absolute, 1) and np.allclose(total, 1) and early[-1] < 0.06


@pytest.mark.parametrize("transform", ALL)
def test_constant_sequence(transform):
    table = transform([1] * 5)
    assert table.limit == 1 and table.error < 1e-14 and not table.breakdown
    assert "nan" not in repr(table) and "<table" in table._repr_html_()


@pytest.mark.parametrize("transform", [*NONLINEAR, richardson])
@pytest.mark.parametrize("count", [4, 5, 6, 11, 80])
def test_exactly_geometric_sequence(transform, count):
    table = transform([2 - 0.5**n for n in range(count)])
    assert table.limit == pytest.approx(2, abs=1e-15) and "nan" not in repr(table)


@pytest.mark.parametrize("transform", [*NONLINEAR, rho])
def test_arithmetic_progression_breaks_down(transform):
    with pytest.warns(RuntimeWarning, match="broke down"):
        table = transform([0, 1, 2, 3, 4])
    assert table.breakdown and table.error == math.inf


def test_epsilon_survives_repeated_terms():
    s = sums(lambda n: Fraction([0, 1, 0, -1][n % 4], n), 21)  # arctan 1, with its zero terms
    table = epsilon(s)
    assert abs(table.limit - math.pi / 4) <= table.error < 1e-4


@pytest.mark.parametrize("transform", ALL)
@pytest.mark.parametrize(
    ("s", "words"),
    [
        ([1.0], "too few"),
        ([1, 2, np.nan, 3], r"s\[2\] is non-finite"),
        ("abcd", "numbers"),
        (3, "numbers"),
    ],
)
def test_bad_terms(transform, s, words):
    with pytest.raises((ValueError, TypeError), match=words):
        transform(s)


@pytest.mark.parametrize("x", [[1, 2], [1, 2, 2]])
def test_bad_auxiliary_sequence(x):
    with pytest.raises(ValueError, match="x must"):
        richardson([1, 2, 3], x)


@pytest.mark.parametrize("transform", [epsilon, aitken])
def test_logarithmic_sequence_is_flagged(transform):
    with pytest.warns(RuntimeWarning, match="rho"):
        table = transform(sums(lambda n: 1 / n**2, 11))
    assert abs(table.limit - math.pi**2 / 6) <= table.error


@pytest.mark.parametrize(
    "h", [10.0 ** -np.arange(1, 17), 2.0 ** -np.arange(54), 4.0 ** -np.arange(27)]
)
def test_richardson_stops_before_rounding_takes_over(h):
    table = richardson((np.sin(1 + h) - np.sin(1)) / h, h)
    assert abs(table.limit - np.cos(1)) <= table.error < 1e-8


SERIES = {
    "alternating": (lambda n: -((-1) ** n) / n, math.log(2)),
    "leibniz": (lambda n: -((-1) ** n) / (2 * n - 1), math.pi / 4),
    "linear": (lambda n: 0.8**n / n, math.log(5)),
    "slowly linear": (lambda n: 0.95**n / n, math.log(20)),
    "exponential": (lambda n: 3.0**n / math.factorial(n), math.expm1(3)),
    "divergent": (lambda n: -((-2.0) ** n) / n, math.log(3)),
    "zeta(2)": (lambda n: n**-2.0, math.pi**2 / 6),
    "zeta(1.5)": (lambda n: n**-1.5, float(mpmath.zeta(1.5))),
    "zeta(4)": (lambda n: n**-4.0, math.pi**4 / 90),
}


@pytest.mark.parametrize("transform", [epsilon, aitken, theta, rho])
def test_error_estimates_are_honest(transform):
    missed = []
    for name, (term, limit) in SERIES.items():
        for count in range(6, 41):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = transform(sums(term, count))
            if abs(table.limit - limit) > table.error:
                missed.append((name, count, abs(table.limit - limit) / table.error))
    assert len(missed) <= 0.05 * 35 * len(SERIES) and all(m[2] < 30 for m in missed), missed


@pytest.mark.parametrize("transform", [aitken, theta, epsilon])
@pytest.mark.parametrize("count", range(7, 14))
def test_repeated_terms_are_not_taken_for_convergence(transform, count):
    with warnings.catch_warnings(action="ignore"):
        table = transform(sums(lambda n: [0, 1, 0, -1][n % 4] / n, count))
    assert abs(table.limit - math.pi / 4) <= table.error


def test_richardson_looks_past_an_early_plateau():
    assert richardson([0, 0, 0, 0, 1, 1.5, 1.75, 1.875, 1.9375]).limit == pytest.approx(2)
    grids = [np.linspace(0, np.pi, 2**n + 1) for n in range(10)]
    romberg = richardson(
        [np.trapezoid(1 + np.sin(8 * x) ** 2, x) for x in grids], 0.25 ** np.arange(10)
    )
    assert romberg.limit == pytest.approx(1.5 * np.pi)


@pytest.mark.parametrize(("power", "count"), [(1.5, 200), (1.5, 12), (1.1, 30), (2.5, 200)])
def test_richardson_owns_up_to_a_fractional_power(power, count):
    k = np.arange(1.0, count + 1)
    with pytest.warns(RuntimeWarning, match="polynomials in x do not fit"):
        table = richardson(np.cumsum(k**-power), 1 / k)
    assert table.error / 20 < abs(table.limit - float(mpmath.zeta(power))) < table.error


@pytest.mark.parametrize("count", [6, 12, 30, 200])
def test_richardson_raises_no_alarm_on_whole_powers(count):
    k = np.arange(1.0, count + 1)
    table = richardson(np.cumsum(k**-2), 1 / k)
    assert abs(table.limit - np.pi**2 / 6) < table.error < 1e-4


def test_long_vectors_take_no_python_call_for_each_entry():
    ratios = np.resize([0.5, -0.3, 0.8], 10_000)
    with cProfile.Profile() as profile:
        table = epsilon([1 + ratios**k for k in range(20)])
    assert np.allclose(table.limit, 1) and pstats.Stats(profile).total_calls < 20 * ratios.size
