"""How far the sequence transforms' estimates of their own errors can be trusted.

`python -m benchmarks.errors tuning` prints the table for the series that chose the constants.
"""

import multiprocessing
import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from optlib.acceleration import (
    Table,
    aitken,
    cesaro,
    epsilon,
    euler,
    holder,
    rho,
    richardson,
    theta,
)
from optlib.checks import Array

from .report import publish
from .series import collection

LENGTHS = {
    False: (10, 13, 18, 25, 40, 70, 130, 280, 500),
    True: (10, 15, 21, 32, 50, 90, 160, 350, 600),
}
TRANSFORMS: dict[str, Callable[[Array], Table]] = {
    **{transform.__name__: transform for transform in (aitken, epsilon, rho, theta)},
    "richardson": lambda s: richardson(s, 1 / np.arange(1, len(s) + 1)),
    **{transform.__name__: transform for transform in (euler, cesaro, holder)},
}
ROUNDING = 1e-15  # no true error counts as less than this share of the sum


class Outcome(NamedTuple):
    error: float  # the true one, over the size of the sum
    ratio: float  # the estimate over the true error
    warned: bool


def outcomes(sums: Array, total: float) -> list[Outcome]:
    """Apply each transform. If the sum is infinite, so is the error."""
    found, size = [], abs(total) if 0 < abs(total) < np.inf else 1.0
    for transform in TRANSFORMS.values():
        with warnings.catch_warnings(record=True, action="always") as caught:
            table = transform(sums)
        error = max(abs(table.limit - total), ROUNDING * size)
        found.append(Outcome(error / size, table.error / error, bool(caught)))
    return found


def cases(held_out: bool) -> list[tuple[Array, float]]:
    """Return the partial sums of each series, at each length, with its total."""
    return [
        (np.cumsum(series.term(np.arange(1.0, count + 1))), series.total)
        for series in collection(held_out)
        for count in LENGTHS[held_out]
    ]


def scores(runs: Any) -> list[str]:
    error, ratio, warned = np.reshape(runs, (-1, 3)).T
    right, quiet = error <= 1e-6, warned == 0
    shares = np.mean((ratio >= 0.1) | ~quiet), np.mean(warned[right])
    return [*(f"{share:.1%}" for share in shares), f"{np.median(ratio[right & quiet]):.0f}"]


def main(held_out: bool) -> None:
    with multiprocessing.get_context("spawn").Pool() as pool:
        runs = np.array(pool.starmap(outcomes, cases(held_out), chunksize=1))
    rows = [[f"`{name}`", *scores(runs[:, i])] for i, name in enumerate(TRANSFORMS)]
    rows.append(["all", *scores(runs)])
    header = "transform | honest | warnings on right results | estimate over error"
    if held_out:
        publish("errors", header, rows, "mpmath")
    else:
        print(header, *(" | ".join(row) for row in rows), sep="\n")


if __name__ == "__main__":
    main(held_out=sys.argv[1:] != ["tuning"])
