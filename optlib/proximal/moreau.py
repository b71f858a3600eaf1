"""The Moreau–Yosida envelope."""

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from .operators import Proximable, proximable


def envelope(x: ArrayLike, f: Proximable, step: float = 1.0) -> tuple[float, Array]:
    """Return the value and gradient at x of min over y of f(y) + ‖y − x‖² / (2 step).

    To minimise it: `minimize(envelope, x0, args=(f, step), jac=True)`.
    """
    x, step = checks.real_array("x", x), checks.number("step", step)
    y = proximable("f", f).prox(x.copy(), step)
    return f(y) + float(np.sum((x - y) ** 2)) / (2 * step), (x - y) / step
