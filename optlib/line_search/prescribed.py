"""Steps that are chosen without a search."""

from .. import checks
from .line import Line
from .rule import StepRule


class Fixed(StepRule):
    """The same step `alpha` at every iteration, whether f falls or not."""

    def __init__(self, alpha: float) -> None:
        self.alpha = checks.number("the fixed step alpha", alpha)

    def __call__(self, line: Line) -> float:
        return self.alpha
