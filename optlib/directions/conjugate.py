"""Nonlinear conjugate gradients. A β rule takes the new gradient, the old one and the old d."""

from collections.abc import Callable

from .. import checks
from ..checks import Array
from ..safeguards.objective import Point
from .direction import Direction

Beta = Callable[[Array, Array, Array], float]


def fletcher_reeves(g: Array, old: Array, d: Array) -> float:
    return float(g @ g / (old @ old))


def polak_ribiere(g: Array, old: Array, d: Array) -> float:
    return float(g @ (g - old) / (old @ old))


def polak_ribiere_plus(g: Array, old: Array, d: Array) -> float:
    return max(polak_ribiere(g, old, d), 0.0)


def powell(g: Array, old: Array, d: Array) -> float:
    """Use the β of Hestenes and Stiefel, but restart if g and old are far from orthogonal."""
    square, overlap, bend = g @ g, g @ old, d @ g - d @ old
    return float((square - overlap) / bend) if abs(overlap) <= 0.2 * square and bend > 0 else 0.0


BETAS: dict[str, Beta] = {
    "fletcher-reeves": fletcher_reeves,
    "polak-ribiere": polak_ribiere,
    "polak-ribiere+": polak_ribiere_plus,
    "powell": powell,
}


class ConjugateGradient(Direction):
    """d = −g + β d_old, restarted from −g whenever that does not descend.

    Args:
        beta: "fletcher-reeves", "polak-ribiere", "polak-ribiere+", "powell", or a function of
            the gradient, the old gradient and the old direction.
        restart: Also restart after this many iterations.
    """

    first_trial = "blend"
    flatness = 0.1

    def __init__(self, beta: str | Beta = "powell", restart: int | None = None) -> None:
        self.beta = beta if callable(beta) else checks.choice("beta", beta, BETAS)
        self.restart = None if restart is None else checks.integer("restart", restart, 1)
        self.reset()

    def reset(self) -> None:
        self.old_g: Array | None = None
        self.age = 0  # iterations since the last restart

    def __call__(self, point: Point) -> Array:
        g = point.g
        if self.old_g is not None and self.age != self.restart:
            self.d: Array = self.beta(g, self.old_g, self.last_d) * self.last_d - g
            if g @ self.d < 0:
                return self.d
        self.d, self.age = -g, 0
        return self.d

    def update(self, old: Point, new: Point) -> None:
        self.old_g, self.age = old.g, self.age + 1
        self.last_d: Array = self.d
