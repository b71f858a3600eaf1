"""NIST's nonlinear regression problems: python -m benchmarks.nist FOLDER"""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy import arctan, cos, exp, pi, sin
from numpy.polynomial.polynomial import polyval
from scipy import optimize

import optlib
from optlib.checks import Array

from .mgh import Residual, jacobian
from .report import publish


def rational(b: Any, x: Any) -> Any:
    split = (len(b) + 1) // 2
    return polyval(x, b[:split]) / (1 + x * polyval(x, b[split:]))


def enso(b: Any, x: Any) -> Any:
    waves = [(12, b[1], b[2]), b[3:6], b[6:9]]
    return b[0] + sum(c * cos(2 * pi * x / t) + s * sin(2 * pi * x / t) for t, c, s in waves)


def gauss(b: Any, x: Any) -> Any:
    return b[0] * exp(-b[1] * x) + sum(
        a * exp(-(((x - m) / w) ** 2)) for a, m, w in (b[2:5], b[5:])
    )


MODELS: dict[str, Callable[[Any, Any], Any]] = {
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD Misra1a": lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    "Chwirut1 Chwirut2": lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": enso,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-(((x - b[2]) / b[1]) ** 2) / 2),
    "Gauss1 Gauss2 Gauss3": gauss,
    "Hahn1 Kirby2 Thurber": rational,
    "Lanczos1 Lanczos2 Lanczos3": lambda b, x: exp(-np.outer(x, b[1::2])) @ b[::2],
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - arctan(b[2] / (x - b[3])) / pi,
}


def misfit(model: Callable[[Any, Any], Any], x: Array, y: Array, b: Any) -> Any:
    return model(b, x) - y


def fits(folder: Path) -> Iterator[tuple[str, Residual, Array, Array]]:
    """Yield the name, the residual, the start and the certified parameters of each fit."""
    for names, model in MODELS.items():
        for name in names.split():
            text = (folder / f"{name}.dat").read_text()
            table = np.loadtxt(re.findall(r"^\s*b\d+\s*=(.*)$", text, re.MULTILINE))
            y, *x = np.loadtxt(text.rpartition("Data:")[2].splitlines()[1:]).T
            residual = partial(misfit, model, np.squeeze(x), np.log(y) if name == "Nelson" else y)
            for start in (0, 1):
                yield f"{name} ({start + 1})", residual, table[:, start], table[:, 2]


def main(folder: Path) -> None:
    tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
    solvers: dict[str, Callable[..., Any]] = {
        "`least_squares`": optlib.least_squares,
        '`least_squares`, "gauss-newton"': partial(optlib.least_squares, method="gauss-newton"),
        "SciPy, defaults": optimize.least_squares,
        "SciPy, tolerances 1e-15": partial(optimize.least_squares, **tight),
    }
    rows, cases = [], list(fits(folder))
    for label, solve in solvers.items():
        missed, claimed, nfev = [], 0, 0
        for name, residual, start, certified in cases:
            with np.errstate(all="ignore"):
                result = solve(residual, start, jac=partial(jacobian, residual))
            claimed, nfev = claimed + result.success, nfev + result.nfev
            if not np.allclose(result.x, certified, rtol=1e-6, atol=0):
                missed.append(name)
        listed = ", ".join(missed) if len(missed) < 9 else "…"
        rows.append([label, f"{len(cases) - len(missed)} of {len(cases)}", claimed, nfev, listed])
    publish("nist", "solver | six digits | reports success | evaluations | missed", rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("NIST's table is left as it is. To rerun it, name the folder of .dat files: NIST=...")
    elif not (Path(sys.argv[1]) / "Bennett5.dat").is_file():
        sys.exit(f"{sys.argv[1]} does not hold NIST's files, such as Bennett5.dat")
    else:
        main(Path(sys.argv[1]))
