"""What holds on any smooth problem: with or without a gradient, bounds, noise or float32."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize

import optlib
from optlib import Status

# Residuals of a linear form z, and their derivatives. Each sum of squares has one minimiser.
LINKS = [
    (lambda z: z, np.ones_like),
    (lambda z: z + np.sin(z) / 4, lambda z: 1 + np.cos(z) / 4),
    (lambda z: z + np.tanh(z), lambda z: 2 - np.tanh(z) ** 2),
    (lambda z: np.sinh(z / 2), lambda z: np.cosh(z / 2) / 2),
]


class Problem:
    """A random fit in random units. The solver sees `residual` or `fun`, and the judge `exact`."""

    def __init__(self, seed, flaw, bounded, largest=16):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, rng.choice([4, largest]) + 1)
        self.flaw, self.link = flaw, LINKS[rng.integers(len(LINKS))]
        self.unit, self.weight = 10.0 ** rng.choice([0, 0, -4, 3], 2)
        self.A = rng.normal(size=(3 * n + 2, n)) * rng.uniform(0.2, 1, n) / n**0.5
        centre, start = rng.normal(size=(2, n))
        misfit = rng.choice([0, 0.3]) * rng.normal(size=len(self.A))
        self.b, self.x0 = self.link[0](self.A @ centre) + misfit, start * self.unit
        self.noise = 10.0 ** rng.uniform(-9, -6) * (flaw == "noise")
        lower, upper = rng.choice([-np.inf, -1, 0], n), rng.choice([0.5, 2, np.inf], n)
        self.box = optimize.Bounds(lower * self.unit, upper * self.unit) if bounded else None

    def exact(self, x, kind=float):
        A, z = self.A.astype(kind), self.A.astype(kind) @ (x / self.unit).astype(kind)
        r, J = self.link[0](z) - self.b.astype(kind), self.link[1](z)[:, None] * A
        return self.weight * r.astype(float), self.weight / self.unit * J.astype(float)

    def residual(self, x):
        assert self.box is None or ((self.box.lb <= x) & (x <= self.box.ub)).all()
        r, J = self.exact(x, np.float32 if self.flaw == "single" else float)
        rng = np.random.default_rng(np.frombuffer(x.tobytes(), np.uint32))  # noise that x decides
        return r + self.weight * self.noise * rng.normal(size=r.size), J

    def fun(self, x):
        r, J = self.residual(x)
        return r @ r / 2, r @ J

    def solve(self, solver, exact, x0):
        both = self.residual if solver == "fit" else self.fun
        box = optlib.sets.Box(*([self.box.lb, self.box.ub] if self.box else []))
        solve = {
            "fit": partial(optlib.least_squares, bounds=self.box),
            "projection": partial(optlib.projected_gradient, project=box),
            "relaxation": partial(optlib.coordinate_relaxation, bounds=self.box),
            "proximal": partial(optlib.proximal_gradient, penalty=optlib.proximal.Indicator(box)),
        }.get(solver, partial(optlib.minimize, direction=solver, bounds=self.box))
        return solve(both if exact else lambda x: both(x)[0], x0, jac=exact or None)

    def polish(self, x):
        """Return the minimiser, by Gauss–Newton steps from SciPy's exact solver for a box."""
        lower, upper = (self.box.lb, self.box.ub) if self.box else (-np.inf, np.inf)
        for _ in range(60):
            r, J = self.exact(x)
            room = (lower - x) / self.unit, (upper - x) / self.unit
            system = J * self.unit / self.weight, -r / self.weight
            step = optimize.lsq_linear(*system, room, "bvls", tol=1e-15).x
            x = x + step * self.unit
            if np.abs(step).max() < 1e-11:
                return x
        pytest.fail("the polish has not converged")


def check_verdict(p, solver, exact):
    result = p.solve(solver, exact, p.x0)
    best = p.polish(result.x)
    r, least = p.exact(result.x)[0], p.exact(best)[0]
    assert result.fun == pytest.approx(p.fun(result.x)[0], rel=1e-12, abs=0)
    assert result.success or (p.flaw and result.status is Status.STALLED), result.message
    assert p.flaw or ("levels off" not in result.message and "poorly" not in result.message)
    if "settled" in result.message:
        scale = np.maximum(np.abs(best), min(np.abs([best, p.x0]).max(), 1))
        assert (np.abs(result.x - best) <= 1e-4 * scale).all()
    elif result.success and np.abs(result.x - best).max() > 1e-8 * p.unit:
        # What is left to gain is no more than some hundred times the noise in f.
        level = p.weight * {"": 1e-15, "noise": p.noise, "single": 1e-7}[p.flaw]
        assert (r @ r - least @ least) / 2 <= 300 * level * (np.linalg.norm(r) + 300 * level)
    return result


def cases(count, flaw, largest=16):
    """Yield problems, and whether to give the derivative, in all four settings by turns."""
    for seed in range(count):
        yield Problem(seed, flaw, seed % 2, largest), seed % 4 < 2


flaws = pytest.mark.parametrize("flaw", ["", "noise", "single"])


@flaws
@pytest.mark.parametrize("solver", [None, "lbfgs", "bfgs", "cg", "fit"])
def test_the_verdict_is_true_and_a_restart_is_seldom_dearer(solver, flaw):
    dearer = []
    for p, exact in cases(20 if flaw else 40, flaw):
        first = check_verdict(p, solver, exact)
        again = p.solve(solver, exact, first.x)
        assert again.success or not first.success
        dearer.append(again.nfev > first.nfev)
    assert np.mean(dearer) <= (0.3 if flaw else 0.025)  # a restart must find any noise anew


@flaws
@pytest.mark.parametrize("solver", ["projection", "relaxation", "proximal"])
def test_the_other_solvers_share_the_verdict(solver, flaw):
    for p, exact in cases(8 if flaw else 12, flaw, largest=5):
        check_verdict(p, solver, exact)
