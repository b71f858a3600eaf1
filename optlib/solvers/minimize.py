"""The main entry point."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ..descent import MAX_ITER, LineSearchMethod, descend
from ..directions import LBFGS, Direction, as_direction
from ..line_search import StepRule
from ..result import Result
from ..safeguards.objective import Function, Jac, Objective

PAIRS = 30  # on the tuning problems, these take a tenth fewer calls than 10; more save little
FEW = 1000  # with no more unknowns, they add little to the time of an iteration


def minimize(
    fun: Function,
    x0: ArrayLike,
    *,
    args: Any = (),
    jac: Jac = None,
    hess: Function | None = None,
    hessp: Function | None = None,
    bounds: Any = None,
    direction: Direction | str | None = None,
    line_search: StepRule | str | float | None = None,
    gtol: float | None = None,
    norm: float = 2,
    resolution: ArrayLike | None = None,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a smooth function by a descent method.

    Args:
        fun: `fun(x, *args)`, a real number. It may be NaN or inf outside its domain.
        x0: The start, of any shape. Every x that the user's code sees has this shape.
        args: Extra arguments for `fun`, `jac`, `hess` and `hessp`.
        jac: The gradient: a function, True if `fun` returns (value, gradient), or None for
            central differences, whose steps adapt to each variable and to the noise in f.
        hess: `hess(x, *args)`: an array, a sparse matrix or a `LinearOperator`. Newton needs it.
            With any direction, it lets a saddle point be told from a minimum.
        hessp: `hessp(x, v, *args)`, the product of the Hessian with v, in place of `hess`.
        bounds: A `scipy.optimize.Bounds`, a `sets.Box`, or a pair (low, high) for each variable,
            with None for no bound. The start is moved into the box, and f is never called outside
            it. Finite differences give 0 as the slope of a variable whose bounds are equal.
        direction: A `Direction`, or "gradient", "cg", "newton", "bfgs" or "lbfgs". The default is
            L-BFGS, with 30 pairs in place of its usual 10 if there are at most 1000 unknowns.
        line_search: A `StepRule`, a fixed step, or "armijo", "goldstein", "wolfe",
            "strong-wolfe", "more-thuente", "cauchy" or "curry". By default, a strong Wolfe
            search as tight as the direction needs.
        gtol: The run succeeds when the norm of the gradient is at most this, leaving out variables
            that a bound holds. By default, in any units, it succeeds when x is within about
            1e-5 of its own scale from the minimiser, or as near as rounding allows.
        norm: The order of that norm, from 1 to inf.
        resolution: The least change in x, or in each coordinate, that a search should resolve.
            By default, that of floating point.
        max_iter: The most iterations to do.
        max_eval: The most calls of `fun` to make.
        callback: Called after each iteration with a copy of x or, if its only parameter is named
            `intermediate_result`, with `x`, `fun` and `nit`. It may raise `StopIteration`.
        trace: Keep every iterate in `Result.trace`. Otherwise memory does not grow.

    Example:
        >>> result = optlib.minimize(lambda x: (x[0] - 3) ** 2 + (x[1] + 1) ** 2, [0, 0],
        ...                          bounds=[(None, None), (0, 5)])
        >>> result.success, result.x.round(4)
        (True, array([3., 0.]))
    """
    objective = Objective(fun, x0, args, jac, hess, hessp, max_eval, bounds=bounds)
    if direction is None:
        direction = LBFGS(PAIRS) if objective.x0.size <= FEW else LBFGS()
    method = LineSearchMethod(objective, as_direction(direction), line_search, norm, resolution)
    return descend(method, objective, gtol, max_iter, callback, trace)
