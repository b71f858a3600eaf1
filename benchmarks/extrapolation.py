"""Evaluations that epsilon descent needs on rotated quadratics, with each kind of leap."""

from dataclasses import replace
from functools import partial

import numpy as np

from optlib import epsilon_descent
from optlib.line_search import Wolfe
from optlib.problems import quadratic

from .report import publish


def main() -> None:
    methods = [
        ("cordellier", "wolfe"),
        ("window", Wolfe(0.1, 0.9, bisect=True)),
        ("window", "wolfe"),
    ]
    rows = []
    for kappa in (100, 10_000):
        counts = []
        for seed in range(3):
            x0 = np.random.default_rng(seed).standard_normal(100)
            p = replace(quadratic(np.geomspace(1, kappa, 100)).rotated(seed), x0=x0)
            solve = partial(epsilon_descent, p.both, p.x0, jac=True, gtol=1e-6)
            runs = [solve(extrapolation=leap, line_search=rule) for leap, rule in methods]  # type: ignore[arg-type]
            counts.append([run.nfev if run.success else np.inf for run in runs])
        thesis, *ours = np.median(counts, axis=0)
        rows.append(
            [f"{kappa:,}", f"{thesis:,.0f}", *(f"{n:,.0f}, **{thesis / n:.0f}×**" for n in ours)]
        )
    publish("extrapolation", "κ | thesis | window, first trial 1 | window", rows)


if __name__ == "__main__":
    main()
