"""Problems solved and evaluations spent, beside SciPy, under one stop test and one budget."""

import multiprocessing
import warnings
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from optlib import minimize
from optlib.campaign.tasks import by_scipy
from optlib.problems import SCALABLE, scalable

from . import mgh
from .report import publish

BUDGET, GTOL = 5000, 1e-6
PEERS = {"lbfgs": "L-BFGS-B", "bfgs": "BFGS", "cg": "CG"}
USUAL = {
    "main": [scalable(name, n) for name in SCALABLE for n in (10, 100)] + mgh.PROBLEMS,
    "fresh": [scalable(name, n).rotated(seed=1) for name in SCALABLE for n in (20, 50)],
}
SETS = {
    name: usual + [replace(p, x0=10 * p.x0) for p in usual if p.x0.any()]
    for name, usual in USUAL.items()
}


def duel(group: str, direction: str, index: int) -> list[int]:
    """Return success and evaluations: ours, SciPy's, and ours with f scaled by 1e±30."""
    p, outcome = SETS[group][index], []
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for scale in (1, 1e-30, 1e30):
            result = minimize(
                lambda x, c: tuple(c * part for part in p.both(x)),
                p.x0,
                args=scale,
                jac=True,
                direction=direction,
                gtol=scale * GTOL,
                max_eval=BUDGET,
            )
            outcome += [result.success, result.nfev]
        status, _, nfev, _ = by_scipy(PEERS[direction], p, GTOL, BUDGET)
    return [*outcome[:2], status == "converged", nfev, *outcome[2:]]


def main() -> None:
    rows = []
    with multiprocessing.get_context("spawn").Pool() as pool:
        for group, problems in SETS.items():
            for direction, peer in PEERS.items():
                tasks = [(group, direction, index) for index in range(len(problems))]
                table = np.array(pool.starmap(duel, tasks, chunksize=4)).T
                (ours, theirs, small, large), cost = table[::2].astype(bool), table[1::2]
                ratio = np.exp(np.log(cost[0] / cost[1])[ours & theirs].mean())
                label = [f"{group}, {len(problems)}", f"`{direction}` / {peer}"]
                solved = [f"**{ours.sum()}** / {theirs.sum()}", np.sum(theirs & ~ours)]
                rows.append([*label, *solved, f"**{ratio:.2f}**", f"{small.sum()}, {large.sum()}"])
    header = "set | methods | solved | by SciPy only | evaluation ratio | solved with f × 1e∓30"
    publish("robustness", header, rows)


if __name__ == "__main__":
    main()
