"""What every direction shares."""

from collections.abc import Callable
from typing import Any

from ..checks import Array
from ..floats import length
from ..safeguards.objective import Point


def first_direction(point: Point) -> Array:
    """Return −g at a set length, so that the first move does not depend on the scale of f."""
    return point.g / (-length(point.g) / point.unit())


class Direction:
    """The base of directions. A new one defines `__call__(self, point)` and returns a vector.

    Attributes:
        first_trial: The name of the first trial that suits it, as for `StepRule`.
        flatness: How far its default search must flatten the slope: the strong Wolfe c2.
        needs_hessian: Whether a run must be given `hess` or `hessp`.

    Example:
        >>> class Signs(optlib.directions.Direction):
        ...     def __call__(self, point):
        ...         return -np.sign(point.g)
        >>> optlib.minimize(lambda x: x @ x, [1, 2], direction=Signs(), gtol=1e-6).success
        True
    """

    first_trial = "unit"
    flatness = 0.9
    needs_hessian = False

    def __call__(self, point: Point) -> Array:
        """Return a descent direction at `point`, as a flat array."""
        raise NotImplementedError(f"{type(self).__name__} must define __call__(self, point)")

    def update(self, old: Point, new: Point) -> None:
        """Learn from the move that was just made."""

    def reset(self) -> None:
        """Forget what was learnt. It is called at the start of a run, and after a failed search."""

    def inverse_hessian(self) -> Callable[[], Any] | None:
        """Return a function that gives the inverse Hessian as learnt so far, or None."""
        return None
