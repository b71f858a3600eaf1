"""Step rules. Each sees only the scalar function h(α) = f(x + αd) and its slope."""

from collections.abc import Callable
from numbers import Real

from .. import checks
from .armijo import Armijo, NonmonotoneArmijo
from .bracketing import Bracketing, Goldstein, StrongWolfe, Verdict, Wolfe
from .exact import Cauchy, Curry
from .line import Line, Step
from .more_thuente import MoreThuente
from .prescribed import BarzilaiBorwein, Fixed, Schedule
from .rule import StepRule

__all__ = [
    "Armijo",
    "BarzilaiBorwein",
    "Bracketing",
    "Cauchy",
    "Curry",
    "Fixed",
    "Goldstein",
    "Line",
    "MoreThuente",
    "NonmonotoneArmijo",
    "Schedule",
    "Step",
    "StepRule",
    "StrongWolfe",
    "Verdict",
    "Wolfe",
]

RULES: dict[str, Callable[[], StepRule]] = {
    "armijo": Armijo,
    "goldstein": Goldstein,
    "wolfe": Wolfe,
    "strong-wolfe": StrongWolfe,
    "more-thuente": MoreThuente,
    "cauchy": Cauchy,
    "curry": Curry,
}


def as_rule(spec: StepRule | str | float) -> StepRule:
    """Return the step rule that a `line_search` argument stands for."""
    if isinstance(spec, StepRule):
        return spec
    if isinstance(spec, Real):
        return Fixed(checks.number("line_search, as a fixed step,", spec))
    if isinstance(spec, str):
        return checks.choice("line_search", spec, RULES)()
    raise TypeError(
        f"line_search must be a StepRule instance, a number or one of {', '.join(RULES)}; "
        f"not {spec!r}"
    )
