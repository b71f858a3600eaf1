import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optlib import Status, Stop, minimize
from optlib.line_search import (
    Armijo,
    Bracketing,
    Cauchy,
    Curry,
    Fixed,
    Goldstein,
    MoreThuente,
    StrongWolfe,
    Verdict,
    Wolfe,
)
from optlib.problems import quadratic


@st.composite
def lines(draw):
    """A parabola with ripples, falling at 0, at any scale."""
    centre, ripple = draw(st.floats(0.01, 100)), draw(st.floats(0, 1))
    w, scale = draw(st.floats(0.1, 10)), 10.0 ** draw(st.integers(-30, 30))
    return (
        lambda a: scale * ((a - centre) ** 2 - ripple * math.sin(w * a)),
        lambda a: scale * (2 * (a - centre) - ripple * w * math.cos(w * a)),
    )


firsts = st.floats(1e-3, 1e3)
# Each rule, then bounds on the secant slope and on the final slope, as multiples of h'(0).
RULES = {
    "backtracking": (lambda a: Armijo(0.2, first=a), math.inf, -math.inf, math.inf),
    "interpolating": (
        lambda a: Armijo(0.2, interpolate=True, first=a),
        math.inf,
        -math.inf,
        math.inf,
    ),
    "expanding": (lambda a: Armijo(0.2, expand=True, first=a), math.inf, -math.inf, math.inf),
    "goldstein": (lambda a: Goldstein(0.2, 0.7, first=a), 0.7, -math.inf, math.inf),
    "wolfe": (lambda a: Wolfe(0.2, 0.5, first=a), math.inf, -math.inf, 0.5),
    "bisection": (lambda a: Wolfe(0.2, 0.5, bisect=True, first=a), math.inf, -math.inf, 0.5),
    "relaxed": (lambda a: Wolfe(0.2, 0.5, 0.01, first=a), math.inf, -0.01, 0.5),
    "strong": (lambda a: StrongWolfe(0.2, 0.25, first=a), math.inf, -0.25, 0.25),
    "more-thuente": (lambda a: MoreThuente(0.2, 0.25, first=a), math.inf, -0.25, 0.25),
}


@pytest.mark.parametrize("name", RULES)
@given(lines(), firsts)
def test_accepted_step_meets_its_rule(name, line, first):
    (h, dh), (make, steepest, low, high) = line, RULES[name]
    step = make(first).search(h, dh)
    assert 0.2 - 1e-9 <= (h(step.alpha) - h(0)) / (step.alpha * dh(0)) <= steepest + 1e-9
    assert low <= dh(step.alpha) / dh(0) <= high
    assert step.trials[0] == first and step.alpha in step.trials


@pytest.mark.parametrize("method", ["golden", "parabolic", "bisection"])
@given(lines(), firsts)
def test_cauchy_step_is_stationary_and_lower(method, line, first):
    h, dh = line
    alpha = Cauchy(method, first=first).search(h, dh).alpha
    assert h(alpha) < h(0) and abs(dh(alpha)) <= 1e-4 * abs(dh(0))


@given(lines(), firsts)
def test_expanding_armijo_cannot_double_its_step(line, first):
    h, dh = line
    longer = 2 * Armijo(0.2, expand=True, first=first).search(h, dh).alpha
    assert h(longer) - h(0) > (0.2 + 1e-9) * longer * dh(0)


@pytest.mark.parametrize("first", [0.01, 1, 8, 1000])
def test_curry_takes_the_first_valley_and_cauchy_the_deepest(first):
    h = np.polynomial.Polynomial.fromroots([0, 0.5, 2, 6])
    near, _, far = np.sort(h.deriv().roots())
    assert Curry(first=first).search(h, h.deriv()).alpha == pytest.approx(near, rel=1e-8)
    assert Cauchy(first=8, samples=16).search(h, h.deriv()).alpha == pytest.approx(far, rel=1e-6)


SEARCHES = [Goldstein, Wolfe, StrongWolfe, MoreThuente, Cauchy, Curry]


@pytest.mark.parametrize("rule", [Armijo, *SEARCHES])
def test_acceptable_step_within_a_cap(rule):
    step = rule(max_step=0.5).search(lambda a: (a - 0.25) ** 2, lambda a: 2 * (a - 0.25))
    assert (
        step.alpha == pytest.approx(0.25, rel=1e-3) and not step.capped and max(step.trials) <= 0.5
    )


@pytest.mark.parametrize("rule", [lambda **cap: Armijo(expand=True, **cap), *SEARCHES])
def test_step_at_the_cap_is_marked(rule):
    step = rule(max_step=2).search(lambda a: (a - 100) ** 2, lambda a: 2 * (a - 100))
    assert (step.alpha, step.capped) == (2, True)


def test_a_local_maximum_level_with_the_start_is_refused():
    h = -np.polynomial.Polynomial.fromroots([0, 1, 1])
    assert h(Wolfe().search(h, h.deriv()).alpha) < -0.01


def test_ascent_direction_is_refused():
    with pytest.raises(Stop) as failure:
        Wolfe().search(lambda a: a, lambda a: 1.0)
    assert failure.value.status is Status.NOT_DESCENT


def test_first_trial_policies():
    p = quadratic([1.0, 7.0])

    def run(first):
        rule = Wolfe(first=first)
        return minimize(p.both, p.x0, jac=True, direction="gradient", line_search=rule, trace=True)

    assert {trials[0] for trials in run("unit").trace.trials} == {1}
    t = run("previous").trace
    assert [trials[0] for trials in t.trials[1:]] == list(t.step[:-1])
    t = run("fletcher").trace
    assert t.trials[1][0] == pytest.approx(2 * (t.fun[0] - t.fun[1]) / t.grad_norm[1] ** 2)


def test_search_stops_on_the_resolution_in_x():
    def run(**options):
        return minimize(abs, 1.0, jac=lambda x: 1.0 if x > 0.3 else 1e-3 - 1, gtol=0, **options)

    coarse, fine = run(resolution=1e-3), run()
    assert not coarse.success and not fine.success and coarse.nfev < fine.nfev / 2


def test_a_reader_adds_a_rule_by_its_test_alone():
    class Window(Bracketing):
        def judge(self, line, alpha):
            fall = -line.change(alpha)
            return Verdict.SHORT if fall < 5 else Verdict.LONG if fall > 6 else Verdict.GOOD

    assert Window(bisect=True).search(lambda a: -a, lambda a: -1).trials == (1, 2, 4, 8, 6)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: Wolfe(0.9, 0.1), "c1"),
        (lambda: Wolfe(0.1, 0.1), "c1"),
        (lambda: MoreThuente(0.9, 0.1), "c1"),
        (lambda: Goldstein(0.1, 1.0), "c2"),
        (lambda: Armijo(shrink=1), "shrink"),
        (lambda: Armijo(first="big"), "fletcher"),
        (lambda: Armijo(max_step=0), "max_step"),
        (lambda: Cauchy("newton"), "golden"),
        (lambda: Fixed(math.nan), "alpha"),
    ],
)
def test_bad_parameters_are_refused_by_name(make, name):
    with pytest.raises(ValueError, match=name):
        make()


@pytest.mark.parametrize("rule", SEARCHES)
@given(st.floats(1e-3, 1e3), st.floats(1e-3, 1e6))
def test_a_search_ends_at_a_cliff(rule, edge, height):
    with suppress(Stop):
        step = rule().search(lambda a: -a + height * (a > edge), lambda a: -1.0)
        assert step.change < 0
