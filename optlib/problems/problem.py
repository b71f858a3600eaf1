"""The description of a test problem."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..checks import Array


def rotation(n: int, seed: int) -> Array:
    """Return a random orthogonal matrix of order `n`."""
    Q, R = np.linalg.qr(np.random.default_rng(seed).standard_normal((n, n)))
    return np.asarray(Q * np.sign(np.diag(R)))


@dataclass(frozen=True, eq=False)
class Problem:
    """A function with its gradient and usual start.

    Attributes:
        name: Its name.
        both: The function x → (value, gradient), for `jac=True`.
        x0: The usual start.
        hess: The Hessian, where it is coded.
        x_star: A minimiser, where one is known.
        hessp: The product of the Hessian at x with a vector, where that is coded in its place.
    """

    name: str
    both: Callable[[Array], tuple[float, Array]]
    x0: Array
    hess: Callable[[Array], Array] | None = None
    x_star: Array | None = None
    hessp: Callable[[Array, Array], Array] | None = None

    def fun(self, x: Array) -> float:
        """Return the value at `x`."""
        return self.both(np.asarray(x, dtype=float))[0]

    def jac(self, x: Array) -> Array:
        """Return the gradient at `x`."""
        return self.both(np.asarray(x, dtype=float))[1]

    def rotated(self, seed: int = 0) -> "Problem":
        """Return the same problem in coordinates turned by a random orthogonal matrix."""
        return self.turned(rotation(self.x0.size, seed))

    def turned(self, Q: Array) -> "Problem":
        """Return the same problem in the coordinates y = Qx, for an orthogonal Q."""
        hess = self.hess

        def both(y: Array) -> tuple[float, Array]:
            f, g = self.both(y @ Q)
            return f, Q @ g

        return Problem(
            f"{self.name}, rotated",
            both,
            Q @ self.x0,
            None if hess is None else lambda y: Q @ hess(y @ Q) @ Q.T,
            None if self.x_star is None else Q @ self.x_star,
        )
