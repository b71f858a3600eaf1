"""`minimize` as a method for `scipy.optimize.minimize`."""

import inspect
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.optimize import HessianUpdateStrategy, OptimizeResult, OptimizeWarning

from .. import checks
from ..descent.recorder import notifier
from ..directions import LBFGS, as_direction
from ..line_search import StrongWolfe
from ..result import Status, Stop
from .minimize import minimize

SCIPY_NAMES = {"maxiter": "max_iter", "maxfev": "max_eval", "maxfun": "max_eval"}
OPTIONS = [name for name in inspect.signature(minimize).parameters if name not in ("fun", "x0")]
HONOURED = ["disp", "return_all", "ftol", "maxcor", "c1", "c2"]
MEANINGLESS = ["eps", "finite_diff_rel_step", "maxls", "iprint", "xrtol", "xtol", "workers"]
SCHEMES = str | HessianUpdateStrategy  # SciPy's ways to approximate a derivative


def _translate(options: dict[str, Any]) -> dict[str, Any]:
    """Rename SciPy's options, drop those left at None, and take a limit of inf as no limit."""
    named = {SCIPY_NAMES.get(key, key): v for key, v in options.items() if v is not None}
    if "tol" in named:
        named.setdefault("gtol", named.pop("tol"))
    return named | {k: sys.maxsize for k in SCIPY_NAMES.values() if named.get(k) == np.inf}


def _choose_parts(settings: dict[str, Any]) -> None:
    """Turn `maxcor`, `c1` and `c2` into a direction and a rule, where they have a meaning."""
    direction = as_direction(settings.get("direction", "lbfgs"))
    if "maxcor" in settings and type(direction) is LBFGS:
        memory = checks.integer("maxcor", settings.pop("maxcor"), 1)
        settings["direction"] = LBFGS(memory, correct=direction.correct)
    if settings.keys() & {"c1", "c2"} and "line_search" not in settings:
        c1, c2 = settings.pop("c1", 1e-4), settings.pop("c2", direction.flatness)
        settings["line_search"] = StrongWolfe(c1, c2)


class Observer:
    """A callback that serves SciPy's `ftol` and `return_all`, and calls the user's."""

    def __init__(self, x0: Any, callback: Any, ftol: float, return_all: bool) -> None:
        self.notify = None if callback is None else notifier(callback)
        self.ftol, self.f = checks.number("ftol", ftol, ends="[)"), np.nan
        self.iterates = [np.array(x0, dtype=float)] if return_all else []

    def __call__(self, intermediate_result: OptimizeResult) -> None:
        x, f, old = intermediate_result.x, intermediate_result.fun, self.f
        if self.iterates:
            self.iterates.append(x.copy())
        if self.notify:
            self.notify(x, f, intermediate_result.nit)
        self.f = f
        if 0 <= old - f < self.ftol * max(abs(old), abs(f), 1):
            raise Stop(Status.CONVERGED, f"f fell by less than ftol = {self.ftol:g}, relatively.")


@dataclass(eq=False)
class ScipyMethod:
    """A callable that follows SciPy's protocol for a custom method. It can be pickled."""

    defaults: dict[str, Any]

    def lower(self) -> str:
        """Return SciPy's name for a custom method: `shgo` takes every method for a string."""
        return "_custom"

    def __call__(
        self, fun: Callable[..., Any], x0: Any, args: Any = (), constraints: Any = (), **given: Any
    ) -> OptimizeResult:
        if constraints:
            raise ValueError("this method takes no constraints, only bounds")
        settings = self.defaults | _translate(given)
        if not (isinstance(args, tuple) and len(args) == 0):
            settings["args"] = args
        _choose_parts(settings)
        display, ftol, return_all = (settings.pop(k, 0) for k in ("disp", "ftol", "return_all"))
        observer = Observer(x0, settings.get("callback"), ftol, return_all)
        if ftol or return_all:
            settings["callback"] = observer
        unused = {k for k in ("jac", "hess", "hessp") if isinstance(settings.get(k), SCHEMES)}
        if callable(settings.get("hess")):  # SciPy prefers it to hessp
            unused |= settings.keys() & {"hessp"}
        if ignored := sorted(unused | (settings.keys() - set(OPTIONS))):
            message = f"Unknown solver options, or ones with no meaning here: {', '.join(ignored)}"
            warnings.warn(message, OptimizeWarning, stacklevel=3)
        result = minimize(fun, x0, **{k: v for k, v in settings.items() if k not in ignored})
        if display:
            print(result)
        names = [f.name for f in fields(result) if not f.name.startswith("_")]
        answer = OptimizeResult({k: getattr(result, k) for k in (*names, "success", "hess_inv")})
        if return_all:
            answer["allvecs"] = observer.iterates
        return answer


def scipy_method(**options: Any) -> Callable[..., OptimizeResult]:
    """Return a `method` for `scipy.optimize.minimize` that runs `minimize` with these options.

    What is given to SciPy takes precedence: `args`, `bounds`, `tol`, and the options `maxiter`,
    `maxfev`, `maxfun`, `gtol`, `norm`, `ftol`, `maxcor`, `c1`, `c2`, `return_all` and `disp`. As in
    L-BFGS-B, `ftol` makes a small fall in f a success, wherever it happens. Any other option gets
    an `OptimizeWarning`: `eps` is one, for finite differences choose their own steps. So does a
    `hess` that names an approximation, such as "2-point" or `BFGS()`. Constraints are refused.

    Example:
        >>> from scipy.optimize import minimize, rosen
        >>> minimize(rosen, [-1.2, 1], method=optlib.scipy_method()).x.round(4)
        array([1., 1.])
    """
    defaults = _translate(options)
    for key in defaults.keys() - {*OPTIONS, *HONOURED, *MEANINGLESS}:
        raise TypeError(f"unknown option {key!r}; the valid names are {', '.join(OPTIONS)}")
    return ScipyMethod(defaults)
