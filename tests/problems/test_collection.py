import csv
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from optlib import check_gradient
from optlib.problems import SCALABLE, scalable

# Values for n = 12, at the start and at sin(i)/2, from a separate coding of the same formulas.
with Path(__file__).with_name("check_values.csv").open() as file:
    VALUES = {name: (float(a), float(b)) for name, a, b in list(csv.reader(file))[1:]}


def test_every_function_has_check_values():
    assert set(SCALABLE) == set(VALUES) and len(SCALABLE) >= 52


@pytest.mark.parametrize("name", SCALABLE)
def test_values_and_gradient(name):
    p, z = scalable(name, 12), np.sin(np.arange(1, 13)) / 2
    assert (p.fun(p.x0), p.fun(z)) == pytest.approx(VALUES[name], rel=1e-9)
    for n in (1, 2, 7, 12):
        p = scalable(name, n)
        assert n <= p.x0.size <= n + 4
        assert check_gradient(p.both, True, p.x0 + z[: p.x0.size]) < 1e-4
        assert check_gradient(p.both, True, z[: p.x0.size]) < 1e-4


@pytest.mark.parametrize("name", SCALABLE)
def test_memory_is_linear(name):
    p = scalable(name, 10_000)
    tracemalloc.start()
    p.both(p.x0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * p.x0.nbytes
