"""CUTEst's bound-constrained problems, beside L-BFGS-B, under one stop test and one budget."""

import multiprocessing
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from optlib import minimize, projected_gradient
from optlib.checks import Array
from optlib.floats import length
from optlib.sets import Box

from . import cutest
from .report import publish

BUDGET, GTOL = 1000, 1e-6
TOO_SLOW = {"FBRAIN2LS", "SPECAN"}  # one evaluation takes seconds
Both = Callable[[Array], tuple[float, Array]]


def names() -> list[str]:
    """Return the problems that have bounds only, and at most 100 unknowns by default."""
    found = cutest.select(lambda row: row["ptype"] == "b" and int(row["dim"]) <= 100)
    return [name for name in found if name not in TOO_SLOW]


def lbfgsb(both: Both, x0: Array, box: Box) -> Any:
    options = {"gtol": 0, "ftol": 0, "maxiter": BUDGET, "maxfun": BUDGET}
    bounds = optimize.Bounds(box.lower, box.upper)
    return optimize.minimize(both, x0, jac=True, method="L-BFGS-B", bounds=bounds, options=options)


SOLVERS: dict[str, Callable[[Both, Array, Box], Any]] = {
    "L-BFGS-B": lbfgsb,
    "`minimize`": lambda both, x0, box: minimize(both, x0, jac=True, bounds=box, gtol=0),
    "`projected_gradient`": lambda *problem: projected_gradient(*problem, jac=True, gtol=0),
}


class Finished(Exception):
    """The stop test holds, or the budget is spent."""


def cost(solver: Callable[[Both, Array, Box], Any], problem: Any) -> float:
    """Return the evaluations until one passes the stop test at the lowest f so far; or inf."""
    box = Box(problem.xlower.ravel(), problem.xupper.ravel())
    count, least, solved = 0, np.inf, False

    def both(x: Array) -> tuple[float, Array]:
        nonlocal count, least, solved
        (f, g), count = cutest.both(problem, x), count + 1
        least = min(least, f)
        solved = f <= least + 1e-10 * abs(least) and length(x - box(x - g)) <= GTOL
        if solved or count == BUDGET:
            raise Finished
        return f, g

    with suppress(Finished):
        solver(both, box(problem.x0.ravel()), box)
    return count if solved else np.inf


def contest(name: str) -> list[float]:
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        problem = cutest.load(name)
        return [cost(solver, problem) for solver in SOLVERS.values()]


def main() -> None:
    with multiprocessing.get_context("spawn").Pool() as pool:
        costs = np.array(pool.map(contest, names(), chunksize=1)).T
    solved, rows = np.isfinite(costs), []
    for label, spent, ours in zip(SOLVERS, costs, solved, strict=True):
        shared = ours & solved[0]
        ratio = np.exp(np.log(spent[shared] / costs[0][shared]).mean())
        rows.append(
            [label, f"{ours.sum()} of {ours.size}", np.sum(solved[0] & ~ours), f"{ratio:.2f}"]
        )
    publish("bounds", "solver | solved | by L-BFGS-B only | evaluation ratio", rows, "optiprofiler")


if __name__ == "__main__":
    main()
