"""`minimize` as a method for `scipy.optimize.minimize`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from .descent import minimize

SCIPY_NAMES = {"maxiter": "max_iter", "maxfev": "max_eval", "maxfun": "max_eval"}
OPTIONS = [name for name in inspect.signature(minimize).parameters if name not in ("fun", "x0")]


def _translate(options: dict[str, Any]) -> dict[str, Any]:
    """Rename SciPy's options, and drop those left at None."""
    named = {SCIPY_NAMES.get(key, key): value for key, value in options.items()}
    if (tol := named.pop("tol", None)) is not None:
        named.setdefault("gtol", tol)
    for key in named.keys() - {*OPTIONS, "disp"}:
        raise TypeError(f"unknown option {key!r}; the valid names are {', '.join(OPTIONS)}")
    return {key: value for key, value in named.items() if value is not None}


def _restricts(bounds: Any) -> bool:
    if isinstance(bounds, Bounds):
        bounds = [np.ravel(bounds.lb), np.ravel(bounds.ub)]
    limits = [] if bounds is None else [limit for pair in bounds for limit in pair]
    return any(limit is not None and np.isfinite(limit) for limit in limits)


def scipy_method(**options: Any) -> Callable[..., OptimizeResult]:
    """Return a `method` for `scipy.optimize.minimize` that runs `minimize` with these options.

    SciPy's own `tol`, and its options `maxiter`, `maxfev` and `disp`, work too and take
    precedence. Finite bounds and constraints are refused.
    """
    defaults = _translate(options)

    def method(
        fun: Callable[..., Any],
        x0: Any,
        args: Any = (),
        bounds: Any = None,
        constraints: Any = (),
        **given: Any,
    ) -> OptimizeResult:
        if _restricts(bounds):
            raise ValueError("this method takes no bounds; for a box, see projected_gradient")
        if constraints:
            raise ValueError("this method takes no constraints")
        settings = defaults | _translate(given) | {"args": args}
        display = settings.pop("disp", False)
        result = minimize(fun, x0, **settings)
        if display:
            print(result)
        return OptimizeResult(vars(result), success=result.success)

    return method
