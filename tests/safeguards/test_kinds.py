"""The kinds of input that users report, each on several inputs."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize
from scipy.integrate import solve_ivp
from scipy.special import expit, gammaln, logsumexp

import optlib
from benchmarks import mgh
from optlib import Status, least_squares, minimize, sets
from optlib.safeguards.noise import HALVINGS, PLACES
from optlib.safeguards.objective import Objective

seeds = pytest.mark.parametrize("seed", range(3))
T = np.linspace(0, 10, 40)


def decay(p):
    return p[0] * np.exp(-T / p[1]) + p[2] - (5 * np.exp(-T / 2) + 1 + 0.12 * np.sin(37 * T))


DECAY = optimize.least_squares(decay, [5, 2, 1], xtol=1e-15, ftol=1e-15, gtol=1e-15).x


def by_minimize(residual, x0, **options):
    return minimize(lambda p: np.sum(residual(p) ** 2), x0, **options)


def lbfgsb(both, x0):
    return optimize.minimize(both, x0, jac=True, method="L-BFGS-B")


# No minimiser


@pytest.mark.parametrize(
    "solve",
    [
        minimize,
        partial(minimize, direction="bfgs"),
        partial(minimize, direction="cg"),
        lambda f, x0: least_squares(lambda x: np.exp(-x), x0),
        lambda f, x0: optlib.projected_gradient(f, x0, sets.Orthant()),
        lambda f, x0: minimize(lambda x: 1000 + f(x), x0),
    ],
)
def test_f_levels_off(solve):
    result = solve(lambda x: np.exp(-x).sum(), [0, 0])
    assert "levels off" in result.message and "x[0], x[1]" in result.message
    assert np.isfinite(result.x).all() and result.nfev < 500


def test_only_the_variable_that_runs_away_is_named():
    result = minimize(lambda x: 1 / x[1] + (x[0] - 2) ** 2, [0, 1], bounds=[(0, 9), (0.1, None)])
    assert result.status is Status.PLATEAU and "in x[1]:" in result.message


def test_a_far_bound_is_a_minimiser():
    result = minimize(lambda x: 1 / x[0], [1], bounds=[(0.1, 1e6)])
    assert result.success and result.x == 1e6


def test_a_logarithm_falls_for_ever():
    result = minimize(lambda x: -np.log(x[0]), [1])
    assert result.status is Status.UNBOUNDED and result.nfev < 500


@seeds
@pytest.mark.parametrize(("n", "exact"), [(3, False), (3, True), (30, True)])
def test_separable_data(seed, n, exact):
    X = np.random.default_rng(seed).normal(size=(50, n))
    X *= np.sign(X @ np.arange(1, n + 1))[:, None]
    jac = (lambda w: -expit(-X @ w) @ X) if exact else None
    result = minimize(lambda w: np.logaddexp(0, -X @ w).sum(), np.zeros(n), jac=jac)
    assert result.status is Status.PLATEAU and "runs away" in result.message
    assert result.nfev < 400 and result.fun < 1e-5


@seeds
def test_a_dispersion_that_runs_into_noise(seed):
    k = np.random.default_rng(seed).binomial(40, 0.1, 200)  # less dispersed than Poisson counts

    def misfit(p):
        m, s = np.exp(p)
        constants = gammaln(k + s) - gammaln(s) - gammaln(k + 1)
        return -np.sum(constants + s * np.log(s / (s + m)) + k * np.log(m / (s + m)))

    result, m = minimize(misfit, [0, 0]), k.mean()
    assert result.success or (result.status is Status.PLATEAU and "x[1]" in result.message)
    assert result.fun == pytest.approx(-np.sum(k * np.log(m) - m - gammaln(k + 1)), abs=1e-2)


# Noise, with a gradient


@seeds
@pytest.mark.parametrize("returned", [np.float32, float])
def test_softmax_in_single_precision(seed, returned):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(500, 30))
    Y = np.eye(5)[(X @ rng.normal(size=(30, 5)) / 3 + rng.gumbel(size=(500, 5))).argmax(axis=1)]

    def loss(w, kind=np.float32):
        Z = X.astype(kind) @ w.reshape(30, 5).astype(kind)
        total, labels = logsumexp(Z, axis=1, keepdims=True), Y.astype(kind)
        slope = X.T.astype(kind) @ (np.exp(Z - total) - labels)
        return returned(total.sum() - np.sum(Z * labels)), slope.ravel()

    result, peer = minimize(loss, np.zeros(150), jac=True), lbfgsb(loss, np.zeros(150))
    assert result.success and "noise" in result.message and result.nfev <= 130
    assert np.abs(result.x - peer.x).max() < 0.02


@seeds
def test_a_gaussian_process_on_exact_data(seed):
    t = np.sort(np.random.default_rng(seed).uniform(0, 5, 25))
    y, D = np.sin(t) + 0.3 * t, (t[:, None] - t) ** 2

    def misfit(p):
        K0 = np.exp(p[0] - D / 2 / np.exp(2 * p[1]))
        a = np.linalg.solve(K := K0 + 1e-10 * np.eye(25), y)
        W = (np.linalg.inv(K) - np.outer(a, a)) * K0
        slope = np.array([W.sum(), np.sum(W * D) / np.exp(2 * p[1])])
        return (y @ a + np.linalg.slogdet(K)[1]) / 2, slope / 2

    result = minimize(misfit, [0, 0], jac=True)
    assert result.success and result.nfev < 200 and result.fun < lbfgsb(misfit, [0, 0]).fun + 1e-2


def test_differences_of_a_rough_model_stay_near_the_parameters():
    true, seen = np.array([1.1, 0.4, 0.4, 0.1]), []

    def populations(p, rtol=1e-3):
        def rates(t, z):
            return [p[0] * z[0] - p[1] * z[0] * z[1], p[3] * z[0] * z[1] - p[2] * z[1]]

        seen.append(p)
        return solve_ivp(rates, (0, 10), [10, 5], t_eval=T, rtol=rtol).y

    data = populations(true, 1e-10)
    result = least_squares(lambda p: populations(p) - data, true * [0.97, 1.04, 1.02, 0.95])
    assert result.success and 2 * result.fun <= np.sum((populations(true) - data) ** 2)
    assert np.abs(np.array(seen) / true - 1).max() < 0.5


# History


@pytest.mark.parametrize("solve", [least_squares, by_minimize])
@pytest.mark.parametrize("residual", [decay, mgh.bard, mgh.rosenbrock])
def test_a_restart_is_no_dearer(solve, residual):
    first = solve(residual, [-1.2, 1] if residual is mgh.rosenbrock else [1, 1, 1])
    again = solve(residual, first.x)
    assert first.success and again.success and again.nfev <= first.nfev


def test_a_start_that_only_looks_settled_beside_an_offset():
    result = minimize(lambda x: 1e-12 * optimize.rosen(x - 1e6), 1e6 + np.array([-1.2, 1]))
    assert result.success and np.allclose(result.x - 1e6, 1, atol=1e-2)


@pytest.mark.parametrize(
    ("f", "x0", "answer"),
    [
        (lambda x: np.sum(np.hypot(x - [1, 2], 1)), [1e9, 1e7], [1, 2]),
        (lambda x: 1e7 * x[0] - np.log(x[0]), [1e3], [1e-7]),
        (lambda x: np.sum(np.log(x / 3e-8) ** 2), [1e2, 1], [3e-8] * 2),
        (lambda x: np.sum(np.log(x / 3e8) ** 2), [1e-3, 1], [3e8] * 2),
        (lambda p: np.sum(decay(p) ** 2), [1e6, 3, 1e6], DECAY),
    ],
)
def test_a_start_many_orders_from_the_answer(f, x0, answer):
    result = minimize(f, x0)
    assert result.success and np.allclose(result.x, answer, rtol=1e-4, atol=0)


# A stationary point that is no minimum


@pytest.mark.parametrize("n", [1, 30])
@pytest.mark.parametrize("lower", [0, 1e-8])
@pytest.mark.parametrize("solve", [minimize, optlib.coordinate_relaxation])
def test_a_maximum_on_a_bound(solve, lower, n):
    result = solve(
        lambda x: np.sum((x**2 - 0.09) ** 2),
        0.8 * (np.arange(n) % 2 == 0),
        jac=lambda x: 4 * x * (x**2 - 0.09),
        bounds=sets.Box(lower),
    )
    assert result.success and np.allclose(result.x, 0.3, rtol=1e-4)


@pytest.mark.parametrize("solve", [least_squares, partial(least_squares, gtol=1e-8), by_minimize])
@pytest.mark.parametrize(("x0", "lower"), [([20, 1, 0], 1e-6), ([10, 10, 10], 1e-9)])
def test_a_model_that_is_flat_on_its_bound(solve, x0, lower):
    result = solve(decay, x0, bounds=sets.Box([-np.inf, lower, -np.inf]))
    assert result.success and np.allclose(result.x, DECAY, rtol=1e-4)


@pytest.mark.parametrize("turn", [np.eye(2), np.array([[1, 1], [1, -1]]) / 2**0.5])
def test_a_saddle_is_left(turn):
    result = minimize(lambda x: (turn @ x) ** 2 @ [1, -1] + (turn @ x)[1] ** 4, turn[0])
    assert result.success and result.fun == pytest.approx(-0.25)


@pytest.mark.parametrize("solve", [least_squares, by_minimize])
@pytest.mark.parametrize("x0", [[1, 1, 1, 0], [1, 300, 5, 0], [2, 900, 10, 1], [3, 200, 2, 5]])
def test_the_variables_of_a_dead_peak_are_named(solve, x0):
    def model(p):
        return p[0] * np.exp(-(((np.linspace(500, 600, 101) - p[1]) / p[2]) ** 2) / 2) + p[3]

    result = solve(lambda p: model(p) - model([3, 550, 10, 1]), x0)
    assert result.status is Status.PLATEAU and "on x[0], x[1], x[2] here" in result.message


@pytest.mark.parametrize("rest", [lambda y: 0, lambda y: 5 + max(y, 0) ** 2])
def test_a_true_minimum_may_be_flat(rest):
    result = minimize(lambda x: (x[0] - 1) ** 2 + rest(x[1]), [0, -3])
    assert result.success and "levels off in x[1]," in result.message


# The edges of a box


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("solver", ["lbfgs", "bfgs", "cg", "projection", "relaxation", "fit"])
def test_an_infinite_slope_holds_a_variable(solver, exact, side):
    def residual(x):
        return np.array([np.sqrt(side * x[0]) + 1, x[1] - 1])

    def jacobian(x):
        return np.diag([side / 2 / np.sqrt(abs(x[0])), 1])

    box, x0 = sets.Box([0, 0], 9) if side > 0 else sets.Box(-9, [0, 9]), [side, 3]
    f, g = lambda x: residual(x) @ residual(x) / 2, lambda x: np.diag(jacobian(x)) * residual(x)
    solve = {
        "projection": partial(optlib.projected_gradient, f, project=box),
        "relaxation": partial(optlib.coordinate_relaxation, f, bounds=box),
        "fit": partial(least_squares, residual, bounds=box),
    }.get(solver, partial(minimize, f, direction=solver, bounds=box))
    result = solve(x0, jac=(jacobian if solver == "fit" else g) if exact else None)
    assert result.success and result.x == pytest.approx([0, 1], abs=1e-5)
    assert not exact or result.jac[0] == side * np.inf


@pytest.mark.parametrize("ulps", [1, 50, 200, 10_000])
@pytest.mark.parametrize("solve", [least_squares, by_minimize])
def test_bounds_that_are_all_but_equal(solve, ulps):
    result = solve(lambda x: x - 3, [1, 1], bounds=sets.Box([1, 0], [1 + ulps * 2.0**-52, 9]))
    assert result.success and result.x == pytest.approx([1, 3])


@pytest.mark.parametrize("direction", ["bfgs", "lbfgs"])
def test_a_fixed_variable_has_no_error_bar(direction):
    box = sets.Box([-9, 2, -9], [9, 2, 9])
    W = by_minimize(decay, [1, 2, 0], direction=direction, bounds=box).hess_inv @ np.eye(3)
    assert not W[1].any() and not W[:, 1].any() and W[0, 0] > 0


@pytest.mark.parametrize(
    ("solve", "bounds"),
    [
        (by_minimize, ([0, 0], [10, 10])),
        (by_minimize, ([0, 1], [10, 20])),
        (least_squares, [(0, 10), (0, 10)]),
        (least_squares, [(0, 5), (1, 10)]),
    ],
)
def test_the_other_form_of_bounds_gets_a_warning(solve, bounds):
    with pytest.warns(UserWarning, match="for each variable") as caught:
        solve(lambda x: x - 3, [2, 2], bounds=bounds)
    assert "(lows, highs)" in str(caught[0].message) and caught[0].filename == __file__


# Fits that could run on


@pytest.mark.parametrize(
    ("residual", "x0", "least"),
    [
        (lambda p: [p[0] ** 2, p[1] ** 3 + p[0] ** 2 * p[1]], [1, 2], 0),
        (lambda p: [p @ p, p[0] * p[1] - p[1] ** 2], [3, 1], 0),
        (lambda p: (p - [1, 2]) ** 2, [3, 1], 0),
        (mgh.brown_dennis, [25, 5, -5, -1], 85822.2),
    ],
)
def test_a_fit_ends_when_x_has_settled(residual, x0, least):
    result = least_squares(residual, x0)
    assert result.success and result.nfev < 600
    assert 2 * result.fun == pytest.approx(least, rel=1e-6, abs=1e-15)


def test_twin_terms_are_parted():
    data = 2 * np.exp(-T / 2) + np.exp(-2 * T)
    result = least_squares(lambda p: p[::2] @ np.exp(-np.outer(p[1::2], T)) - data, [1, 1, 1, 1])
    assert result.success and sorted(result.x[1::2]) == pytest.approx([0.5, 2], rel=1e-5)


# Flat minima, and rounding that misleads


@pytest.mark.parametrize("offset", [1, 100, 1e6])
@pytest.mark.parametrize("power", [4, 6])
def test_a_flat_minimum_under_an_offset_is_found_and_not_oversold(offset, power):
    for centre, x0 in np.random.default_rng(power).normal(size=(20, 2)) * [1, 3]:
        result = minimize(lambda x, c: offset + (x - c) ** power, x0, args=centre)
        assert result.success and (result.x - centre) ** power < 1e-12 * offset
        assert "settled" not in result.message or abs(result.x - centre) < 3e-3


@seeds
def test_a_restart_where_f_has_cancelled_to_zero(seed):
    centre, width = np.random.default_rng(seed).uniform(0.5, 5, 2)

    def well(x):
        z = (x - centre) / width
        return 1 - np.exp(-(z**2) / 2), z / width * np.exp(-(z**2) / 2)

    result = minimize(well, centre + 1e-9, jac=True)
    assert well(centre + 1e-9)[0] == 0 and result.success and result.nfev < 10


def test_rounding_far_along_a_redundant_direction_is_no_plateau():
    t = np.float32([0.3, 1.7, -0.9])

    def loss(x):  # it depends on x[0] − x[1] alone, but loses digits as both grow
        z = t * np.float32(x[0]) - t * np.float32(x[1])
        return float(np.sum(np.logaddexp(0, z))), np.array([1, -1]) * (expit(z) @ t)

    results = [minimize(loss, x, jac=True) for x in np.random.default_rng(0).normal(size=(30, 2))]
    least = optimize.minimize_scalar(lambda d: np.sum(np.logaddexp(0, t * np.float64(d)))).fun
    assert all(r.status is not Status.PLATEAU and r.fun < least + 1e-5 for r in results)
    assert np.mean([r.success for r in results]) > 0.8  # the others stall at the minimum


# Calls that are saved


@pytest.mark.parametrize("power", [4, 6])
def test_newtons_step_is_followed_to_a_flat_minimum(power):
    weights = np.array([1, 2, 5.0])

    def both(x):
        return weights @ (x - 1) ** power, power * weights * (x - 1) ** (power - 1)

    result = minimize(both, [3, -1, 0], jac=True, trace=True)
    assert result.success and result.x == pytest.approx(1, abs=1e-4)
    assert "newton" in result.trace.note and result.nfev < 25 * power


def test_noise_that_is_known_is_not_confirmed_again():
    objective = Objective(lambda x: float(np.float32(np.sum(np.cos(x)))), [0.3, 0.7])
    assert objective.measure_noise(objective.at(objective.x0))
    first = objective.nfev
    assert not objective.measure_noise(objective.at(objective.x0 + 0.01))
    assert len(PLACES) < objective.nfev - first < len(PLACES) + HALVINGS < first


@pytest.mark.parametrize(("n", "pairs"), [(20, 30), (1000, 30), (1001, 10)])
def test_the_default_keeps_more_pairs_with_few_unknowns(n, pairs):
    w = np.geomspace(1, 1e3, n)
    solve = partial(minimize, lambda x: (w @ x**2 / 2, w * x), np.ones(n), jac=True, max_iter=35)
    assert np.array_equal(solve().x, solve(direction=optlib.directions.LBFGS(pairs)).x)
    assert np.array_equal(solve().x, solve(direction="lbfgs").x) == (pairs == 10)


# Offsets, units and corners


def test_a_far_minimiser_is_no_runaway():
    data = np.random.default_rng(0).normal(1e8, 1e7, 30)
    result = minimize(lambda p: np.mean((data - p[0]) ** 2) / 2 * np.exp(-2 * p[1]) + p[1], [0, 0])
    assert result.success and result.x == pytest.approx([data.mean(), np.log(data.std())], 1e-4)


def test_a_narrow_minimum_beside_an_offset():
    data = np.random.default_rng(0).standard_cauchy(15)
    plain, moved = (
        minimize(lambda p, c: np.log1p((data + c - p) ** 2).sum(), c + 1, args=c) for c in (0, 1e9)
    )
    assert moved.success and moved.x - 1e9 == pytest.approx(plain.x, abs=1e-4)


@seeds
@pytest.mark.parametrize("offset", [0, 1e3, -1e6])
@pytest.mark.parametrize("shape", [lambda q: np.exp(-q), lambda q: (1 + q) ** -4])
def test_a_well_is_entered_from_its_rim_whatever_the_offset(seed, offset, shape):
    """On the rim the slope is so slight that a search seldom finds one slighter."""
    rng = np.random.default_rng(seed)
    centre, way = rng.normal(size=(2, seed + 1))
    for distance in (2.5, 3, 3.5, 4):
        x0 = centre + distance * way / np.linalg.norm(way)
        result = minimize(lambda x: offset - shape(np.sum((x - centre) ** 2)), x0)
        assert result.success and result.x == pytest.approx(centre, abs=1e-3)


def test_one_separated_dummy_among_many_is_named():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 15)) * np.sign(rng.normal(size=(200, 1)))
    X[:, 5] = np.arange(200) < 8
    result = minimize(
        lambda w: (np.logaddexp(0, -X @ w).sum(), -expit(-X @ w) @ X), np.zeros(15), jac=True
    )
    assert "levels off" in result.message and "in x[5]" in result.message


@pytest.mark.parametrize(
    "solve",
    [
        lambda f, box: minimize(f, [0, 0], bounds=box),
        lambda f, box: optlib.projected_gradient(f, [0, 0], box),
        lambda f, box: optlib.proximal_gradient(f, [0, 0], optlib.proximal.Indicator(box)),
    ],
)
def test_a_product_leaves_its_corner(solve):
    result = solve(lambda x: (x[0] * x[1] - 2) ** 2, sets.Orthant())
    assert result.success and result.fun < 1e-10


def test_a_root_whose_minimum_is_just_inside_its_bound():
    result = least_squares(
        lambda p: np.sqrt(p[0] * T[1:]) + p[1] - (np.sqrt(1e-4 * T[1:]) + 1),
        [0, 0],
        jac=lambda p: np.c_[np.sqrt(T[1:] / p[0]) / 2, T[1:] ** 0],
        bounds=(0, np.inf),
    )
    assert result.success and result.x == pytest.approx([1e-4, 1])


def test_a_projection_may_pin_a_variable():
    result = optlib.projected_gradient(lambda x: np.sum((x - 3) ** 2), [0, 0], lambda x: [x[0], 1])
    assert result.success and result.x == pytest.approx([3, 1])


def test_a_start_beside_a_saddle_is_refused():
    result = minimize(
        lambda x: (x - 1) ** 2 @ [1, -1],
        [1 + 1e-7, 1],
        jac=lambda x: (x - 1) * [2, -2],
        hess=lambda x: np.diag([2, -2]),
    )
    assert result.status is Status.NEGATIVE_CURVATURE


def test_an_infinite_gradient_in_a_splitting_is_a_status():
    result = optlib.proximal_gradient(
        lambda x: -np.sqrt(x[0]), [0], optlib.proximal.L1(), jac=lambda x: -0.5 / np.sqrt(x)
    )
    assert result.status is Status.NON_FINITE


@pytest.mark.parametrize("n", [2, 5])
def test_a_gradient_that_is_always_zero_is_soon_blamed(n):
    result = minimize(optimize.rosen, np.full(n, -1.2), jac=np.zeros_like)
    assert result.status is Status.BAD_GRADIENT and result.nfev < 500
