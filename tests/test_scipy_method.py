import numpy as np
import pytest
from scipy.optimize import Bounds, basinhopping, minimize, rosen, rosen_der, rosen_hess

from optlib import Status, scipy_method


def solve(fun=rosen, **options):
    return minimize(fun, [-1.2, 1], **{"jac": rosen_der, "method": scipy_method()} | options)


def test_args_and_joint_gradient():
    result = solve(lambda x, c: (rosen(x - c), rosen_der(x - c)), args=(2.0,), jac=True)
    assert result.success and result["status"] == 0 and np.allclose(result.x, 3)


def test_tol_and_maxiter():
    assert 1e-6 < np.linalg.norm(solve(tol=0.5).jac) <= 0.5
    assert solve(options={"maxiter": 5}).nit == 5


def test_options_and_hessian_reach_minimize():
    assert solve(method=scipy_method(direction="newton"), hess=rosen_hess).nit < 30


def test_both_callback_signatures():
    old, new = [], []
    result = solve(callback=old.append)
    solve(callback=lambda intermediate_result: new.append(intermediate_result))
    assert len(old) == result.nit and np.array_equal(old, [state.x for state in new])
    assert new[-1].fun == result.fun


def test_stop_iteration():
    def stop(x):
        raise StopIteration

    result = solve(callback=stop)
    assert (result.status, result.nit, result.success) == (Status.CALLBACK, 1, False)


@pytest.mark.parametrize("bounds", [[(None, None), (-np.inf, np.inf)], Bounds()])
def test_empty_bounds_are_accepted(bounds):
    assert solve(bounds=bounds).success


@pytest.mark.parametrize(
    "options",
    [
        {"bounds": [(0, 1), (None, None)]},
        {"bounds": Bounds(0, np.inf)},
        {"constraints": {"type": "eq", "fun": sum}},
    ],
)
def test_real_restrictions_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        solve(**options)


def test_unknown_option_is_named():
    with pytest.raises(TypeError, match="ftoll"):
        scipy_method(ftoll=1)


def test_serves_as_a_local_solver():
    local = {"method": scipy_method(), "jac": rosen_der}
    assert basinhopping(rosen, [-1.2, 1], niter=2, minimizer_kwargs=local, rng=0).fun < 1e-12
