"""The six test functions of Moré and Thuente, with the counts that SciPy's DCSRCH gives too."""

from math import cos, hypot, pi, sin

import pytest

from optlib.line_search import MoreThuente


def wiggly(a, b=0.01):
    if abs(a - 1) >= b:
        w, dw = abs(a - 1), 1 if a > 1 else -1
    else:
        w, dw = (a - 1) ** 2 / (2 * b) + b / 2, (a - 1) / b
    angle = 39 * pi * a / 2
    return w + 2 * (1 - b) / (39 * pi) * sin(angle), dw + (1 - b) * cos(angle)


def hyperbolas(b1, b2):
    g1, g2 = hypot(1, b1) - b1, hypot(1, b2) - b2
    return lambda a: (
        g1 * hypot(1 - a, b2) + g2 * hypot(a, b1),
        g1 * (a - 1) / hypot(1 - a, b2) + g2 * a / hypot(a, b1),
    )


def rational(a):
    return -a / (a * a + 2), (a * a - 2) / (a * a + 2) ** 2


def quintic(a):
    t = a + 0.004
    return t**5 - 2 * t**4, 5 * t**4 - 8 * t**3


@pytest.mark.parametrize(
    ("phi", "c1", "c2", "counts", "steps"),
    [
        (rational, 1e-3, 0.1, [6, 3, 1, 4], [1.365, 1.4414, 10, 36.888]),
        (quintic, 0.1, 0.1, [12, 8, 8, 11], [1.596] * 4),
        (wiggly, 0.1, 0.1, [12, 12, 10, 13], [1.0] * 4),
        (hyperbolas(1e-3, 1e-3), 1e-3, 1e-3, [4, 1, 3, 4], [0.085, 0.1, 0.3491, 0.8294]),
        (hyperbolas(1e-2, 1e-3), 1e-3, 1e-3, [6, 3, 7, 8], [0.075, 0.0775, 0.0731, 0.0762]),
        (hyperbolas(1e-3, 1e-2), 1e-3, 1e-3, [13, 11, 8, 11], [0.9279, 0.9262, 0.9248, 0.9244]),
    ],
)
def test_published_counts_and_steps(phi, c1, c2, counts, steps):
    found = [
        MoreThuente(c1, c2, first=first).search(lambda a: phi(a)[0], lambda a: phi(a)[1])
        for first in (1e-3, 1e-1, 10, 1000)
    ]
    assert [len(step.trials) for step in found] == counts
    assert [step.alpha for step in found] == pytest.approx(steps, rel=1e-3)
