"""What a user gets from default settings, beside SciPy's defaults, on small CUTEst problems.

Every second problem, in alphabetical order, is held out: constants are chosen on the others, which
`python -m benchmarks.defaults tuning` prints.
"""

import multiprocessing
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

import optlib
from optlib.checks import Array

from . import cutest
from .report import publish

UNKNOWNS, TERMS = 20, 25  # the most that a problem has; its terms decide the time of a call
GRADIENTS = 2000  # the budget with a gradient
SWEEPS = 300  # the budget without one is this times n + 1
TOLERANCE = {np.float64: 1e-6, np.float32: 1e-4}
SETTINGS = list(product(TOLERANCE, (True, False)))  # the precision, and whether jac is given
MINIMISERS: list[Callable[..., Any]] = [
    optlib.minimize,
    partial(optimize.minimize, method="L-BFGS-B"),
    optimize.minimize,
]


class Outcome(NamedTuple):
    success: bool
    right: bool
    calls: int
    least: float = np.nan  # the value that the polish reached
    message: str = ""


class Spent(Exception):
    """The budget is spent."""


def attempt(solve: Callable[..., Any], fun: Callable[[Array], Any], budget: int) -> tuple[Any, int]:
    """Return the result of `solve(fun)`, or None if it goes over the budget; and its calls."""
    calls, result = 0, None

    def counted(x: Array) -> Any:
        nonlocal calls
        if (calls := calls + 1) > budget:
            raise Spent
        return fun(x)

    with suppress(Spent):
        result = solve(counted)
    return result, min(calls, budget)


def judge(
    both: Callable[[Array], Any], x0: Array, result: Any, calls: int, tolerance: float
) -> Outcome:
    """Call an answer right if SciPy's BFGS, from there and with exact gradients, gains little."""
    if result is None:
        return Outcome(False, False, calls)
    values = []

    def recorded(x: Array) -> Any:  # from an exact minimiser, BFGS itself can end on NaN
        values.append((found := both(x))[0])
        return found

    optimize.minimize(recorded, result.x, jac=True, options={"gtol": 0, "maxiter": 200})
    f, least = values[0], np.nanmin(values)
    size = max(abs(least), min(1.0, both(x0)[0] - least))
    right = bool(f - least <= tolerance * size)
    return Outcome(bool(result.success), right, calls, least, result.message)


def minimised(problem: Any, solve: Callable[..., Any], precision: Any, exact: bool) -> Outcome:
    """Round x and the results to `precision`, but return doubles, so that no dtype tells of it."""

    def rounded(v: Any) -> Any:
        return np.asarray(v).astype(precision).astype(float)

    def fun(x: Array) -> Any:
        if not exact:
            return float(rounded(np.squeeze(problem.fx(rounded(x).reshape(-1, 1)))))
        f, g = cutest.both(problem, rounded(x))
        return float(rounded(f)), rounded(g)

    x0 = problem.x0.ravel()
    budget = GRADIENTS if exact else SWEEPS * (x0.size + 1)
    run = attempt(lambda f: solve(f, x0, jac=exact or None), fun, budget)
    return judge(partial(cutest.both, problem), x0, *run, TOLERANCE[precision])


def fitted(problem: Any, solve: Callable[..., Any]) -> Outcome:
    """Take a system of equations as residuals, with no Jacobian."""

    def both(x: Array) -> tuple[float, Array]:
        r, J = problem.cJx(x.reshape(-1, 1))
        return float(np.sum(r**2)), 2 * J.T @ r.ravel()

    def residual(x: Array) -> Any:
        return problem.cx(x.reshape(-1, 1)).ravel()

    x0 = problem.x0.ravel()
    run = attempt(lambda r: solve(r, x0), residual, SWEEPS * (x0.size + 1))
    return judge(both, x0, *run, TOLERANCE[np.float64])


def functions() -> list[str]:
    found = cutest.select(lambda row: row["ptype"] == "u" and int(row["dim"]) <= UNKNOWNS)
    return [name for name in found if len(cutest.load(name).objgrps) <= TERMS]


def systems() -> list[str]:
    def wanted(row: dict[str, str]) -> bool:
        equations = row["ptype"] == "n" and row["isfeasibility"] == "1"
        free = equations and row["mb"] == row["m_ub"] == "0"
        return free and int(row["dim"]) <= UNKNOWNS and int(row["m_eq"]) <= TERMS

    return cutest.select(wanted)


def contest(name: str, fit: bool) -> list[list[Outcome]]:
    """Return, for each setting, the outcome of each solver."""
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        p = cutest.load(name)
        if fit:
            return [[fitted(p, solve) for solve in (optlib.least_squares, optimize.least_squares)]]
        return [[minimised(p, solve, *setting) for solve in MINIMISERS] for setting in SETTINGS]


def scores(runs: list[Outcome], ours: list[Outcome]) -> list[Any]:
    """Count right and wrong successes. Compare the calls where both find the same minimum."""
    both = [(a, b) for a, b in zip(ours, runs, strict=True) if a.right and b.right]
    ratios = [a.calls / b.calls for a, b in both if np.isclose(a.least, b.least, 1e-4, 1e-6)]
    right, wrong = (sum(r.success and r.right == truth for r in runs) for truth in (True, False))
    if runs is ours or len(ratios) < len(runs) / 4:  # nothing, or too little, to compare
        return [f"{right} of {len(runs)}", wrong, "", ""]
    mean = np.exp(np.log(ratios).mean())
    return [f"{right} of {len(runs)}", wrong, f"{mean:.2f}", f"{max(ratios):.0f}"]


def main(held_out: bool) -> None:
    with multiprocessing.get_context("spawn").Pool() as pool:
        plain, fits = (
            pool.starmap(contest, product(names[held_out::2], [fit]), chunksize=1)
            for names, fit in ((functions(), False), (systems(), True))
        )
    rows = []
    for i, (precision, exact) in enumerate(SETTINGS):
        runs = [[problem[i][j] for problem in plain] for j in range(len(MINIMISERS))]
        setting = ["double" if precision is np.float64 else "single", "yes" if exact else "no"]
        for label, own in zip(["`minimize`", "L-BFGS-B", "BFGS"], runs, strict=True):
            rows.append([*setting, label, *scores(own, runs[0])])
    runs = [[problem[0][j] for problem in fits] for j in range(2)]
    for label, own in zip(["`least_squares`", "SciPy's"], runs, strict=True):
        rows.append(["double", "no", label, *scores(own, runs[0])])
    header = "precision | gradient | solver | right | wrong | our calls over its | at worst"
    if held_out:
        publish("defaults", header, rows, "optiprofiler")
    else:
        print(header, *(" | ".join(map(str, row)) for row in rows), sep="\n")


if __name__ == "__main__":
    main(held_out=sys.argv[1:] != ["tuning"])
