"""The one judge of every transform's error. It starts from the estimate of the table's best entry.

1. The error reaches a second opinion, from another transform, if that one's own error is
   less than the gap, and is not far larger than ours.
2. It reaches the limit from three quarters of the terms, if the error given there has proved much
   too small. The second opinion may vouch for less.
3. If the later half of the terms is monotone, a value that lies behind them is no limit. Nor is
   there one if their steps shrink no faster than 1/n, and the transform gains little.

The constants were chosen on the tuning series of `benchmarks/errors.py`, and on the tests.
"""

import math
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ..checks import EPS
from ..floats import HUGE
from .columns import fill, levin
from .entries import CLEAR, SAFETY, Entries, Estimate

TERMS = 2.6  # for a second opinion, for each digit of precision: with more, rounding spoils it
EXACT = 1e-8  # Fractions get as many terms as this precision would, for their digits multiply
STEADY = 0.2  # the rates at which a logarithmic sequence's spans grow agree to within this share
RATES = 0.02, 0.99  # they tend to 1/p for the sums of 1/nᵖ, so these are p = 50 and divergence
FEWEST = 10  # with fewer terms, a change from one ratio to another can look logarithmic
RATIOS = 20  # the most that are extrapolated, evenly spaced: closer ones magnify their rounding
COLUMNS = 10  # of their table: these fit the ratio by a rational function of degree 5 in n
FAR = 1e-3  # an error is far smaller than something if it is under this share of it
LITTLE = 0.1  # a transform gains little if its error is above this share of the way it has gone

BROKEN = "{name} broke down on a division by zero: its limit means nothing"
DIVERGES = "{name} does not converge on these terms: its limit means nothing"
BEHIND = "{name} gives a value that lies behind a monotone sequence, which may have no limit"
SLOW = "the sequence looks logarithmic, and {name} gains little on it: {advice}"


def growths(s: list[Any]) -> Any:
    """Return the rate at which the span 1/(1 − |ratio of steps|) grows, over each later quarter.

    The span counts the steps still to come, if the ratio stays as it is. It tends to a constant if
    convergence is linear, and grows in proportion to n if it is logarithmic. Where the steps do not
    shrink, both the span and its rate are inf.
    """
    places = sorted({max(k * (len(s) - 1) // 4, 2) for k in range(1, 5)} if len(s) > 4 else ())
    steps = [(abs(s[n - 1] - s[n - 2]), abs(s[n] - s[n - 1])) for n in places]
    spans = np.array([float(min(a / (a - b), HUGE)) if a > b else math.inf for a, b in steps])
    return np.where(spans[1:] == math.inf, math.inf, np.diff(spans) / np.diff(places))


def is_linear(s: list[Any], eps: Any) -> bool:
    """Return whether the ρ-algorithm takes the ratio of the steps to a limit clearly under 1."""
    steps, build = np.abs(np.diff(s)), partial(fill, numerator=lambda k, n: k + 1, depth=COLUMNS)
    ratios = list(steps[1:] / steps[:-1])[:: -math.ceil(len(s) / RATIOS)][::-1]
    ratio, error = Entries(build, ratios, eps * abs(s[-1]) / steps[-1], 2).limit(len(ratios))
    return bool(ratio + SAFETY * error < 1)


def second_opinion(s: list[Any], eps: Any) -> tuple[Estimate, bool]:
    """Ask the ε-algorithm; and Levin's transform too, if the steps alternate or shrink ever slower.

    Also return whether their sizes are those of a logarithmic sequence: the spans grow at one
    rate; Levin's model fits, unless that rate means divergence; and their ratio may tend to 1.
    """
    most, rates = int(-TERMS * math.log10(max(eps or EXACT, EPS**3))), growths(s)
    wynn = Entries(lambda s: fill(s, None, most), s[-most:], eps, 2).limit(min(len(s), most))
    if not (len(rates) and (0 < rates[-1] < math.inf or abs(s[-1] - s[-3]) < abs(s[-1] - s[-2]))):
        return wynn, False
    entries = Entries(levin, s[:: -(math.ceil(len(s) / most) | 1)][::-1], eps)  # odd: keep signs
    counts = range(min(len(entries.terms), FEWEST // 2), len(entries.terms) + 1)
    best = min(map(entries.limit, counts), key=lambda e: e.error)  # fewer terms, less rounding
    steady = len(s) >= FEWEST and rates.min() > max(RATES[0], (1 - STEADY) * rates.max())
    if wynn.error < (FAR if steady else 1) * best.error:  # if steady, ε is too sure of itself
        return wynn, False
    fits = best.error < FAR * abs(best.value - s[-1]) or rates.min() > RATES[1]
    return best, bool(steady and fits and not is_linear(s, eps))


def numbers(terms: list[Any], i: Any) -> list[Any]:
    """Return entry i of the terms, with no repeats but a last run that is the longest of all."""
    *runs, last = (list(run) for _, run in groupby(np.ravel(term).item(i) for term in terms))
    return [run[0] for run in runs] + last[: 1 if any(len(r) >= len(last) for r in runs) else None]


def judge(entries: Entries, noisy_tail: bool, iterated: bool) -> tuple[Any, Any, str]:
    """Return the limit, its error, and the text of any warning.

    Args:
        entries: The table. Vectors are judged by the entry that moves most.
        noisy_tail: Whether the late terms may be spoilt by more than their own rounding.
        iterated: Whether the transform fits its model again to each column. It can then settle on
            a column's turning point, so the conditions of rules 1 and 2 are taken to hold.
    """
    terms, eps, count = entries.terms, entries.eps, len(entries.terms)
    count, (value, error) = entries.before_noise() if noisy_tail else (count, entries.limit(count))
    if error == math.inf:
        return value, error, BROKEN if entries.broken() else DIVERGES
    i, early = np.argmax(abs(terms[-1] - terms[-2])), entries.best(3 * count // 4)
    other, logarithmic = second_opinion(numbers(terms[:count], i), eps)
    own, before = np.ravel(value).item(i), np.ravel(early.value).item(i)
    gap, miss = abs(own - other.value), abs(own - before)
    if other.error < min(gap, error / FAR) or (iterated and other.error < math.inf):
        error = max(error, 2 * gap)  # the opinion may itself be off by as much
    if miss > SAFETY * early.error or iterated:
        error = max(error, min(miss, gap + other.error))
    return value, *by_trend(numbers(terms, i), eps, Estimate(own, error), logarithmic)


def by_trend(s: list[Any], eps: Any, found: Estimate, logarithmic: bool) -> tuple[Any, str]:
    """Return the error and any warning, from the way that a monotone sequence is going."""
    step, lead, rates, error = s[-1] - s[-2], found.value - s[-1], growths(s), found.error
    moving = abs(step) > CLEAR * eps * abs(s[-1])
    if not (moving and all(((b - a) / step).real > 0 for a, b in pairwise(s[len(s) // 2 - 1 :]))):
        return error, ""
    if (lead / step).real < 0 and abs(lead) > min(error, abs(step)):
        return error, BEHIND
    little = error > LITTLE * abs(lead)
    if len(rates) and rates[-1] > RATES[1] and (logarithmic or little):
        return math.inf, DIVERGES
    return error, SLOW if logarithmic and little else ""
