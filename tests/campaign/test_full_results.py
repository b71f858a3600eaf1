"""The committed results of the campaigns, against a fresh run of a sample."""

import zlib
from operator import attrgetter

import numpy as np
import pytest

from optlib.campaign import PAIRINGS, PERTURBED, SOLVERS, STANDARD, VARIANTS, Settings, load
from optlib.campaign.store import FULL
from optlib.campaign.tasks import Task, solve

STORED = {"standard": load(STANDARD), "pairings": load(PAIRINGS), "perturbed": load(PERTURBED)}
SETTINGS, _, ROWS = STORED["standard"]


def test_is_the_whole_default_campaign():
    assert Settings() == SETTINGS and len(ROWS) == len(SETTINGS.tasks())
    assert all(row.status != "crashed" and row.nfev <= SETTINGS.budget for row in ROWS)
    assert all(row.grad_norm <= SETTINGS.gtol for row in ROWS if row.status == "converged")


def test_the_released_campaign_never_changes():
    assert zlib.crc32(FULL.read_bytes()) == 0x7F5821A2
    settings, _, rows = load()
    assert settings == SETTINGS and len(rows) == len(ROWS)


def test_the_others_are_whole_and_every_solver_is_in_one():
    for settings, _, rows in STORED.values():
        assert len(rows) == len(settings.tasks()) and all(r.status != "crashed" for r in rows)
    assert {r.solver for found in STORED.values() for r in found.rows} == {*SOLVERS, *VARIANTS}
    assert [found.settings.perturb for found in STORED.values()] == [0, 0, 0.1]


@pytest.mark.parametrize(
    ("name", "solver"), [(name, s) for name in STORED for s in STORED[name].settings.solvers]
)
def test_sample_is_reproduced(name, solver):
    # Rounding steers long runs differently on another processor, so the sample is of short ones.
    settings, _, rows = STORED[name]
    short = sorted(
        r for r in rows if r.solver == solver and r.status == "converged" and r.nfev < 100
    )
    sample = [short[i] for i in np.random.default_rng(0).permutation(len(short))[:25]]
    fresh = [solve(Task(*row[:3]), settings) for row in sample]
    # An exact search refines until rounding ends it, so its evaluations follow the last bit of exp.
    cost = attrgetter("nit" if solver == "epsilon-exact" else "nfev")
    same = [
        new.status == old.status
        and abs(cost(new) - cost(old)) <= 0.05 * cost(old)
        and new.fun == pytest.approx(old.fun, rel=1e-9, abs=1e-8)
        for old, new in zip(sample, fresh, strict=True)
    ]
    assert np.mean(same) > 0.75, "the solvers have changed: run make campaign"
    ratios = [new.nfev / old.nfev for old, new in zip(sample, fresh, strict=True)]
    assert 0.9 < np.median(ratios) < 1.1, "the evaluations have changed: run make campaign"
