import pickle

import numpy as np
import pytest
from scipy.optimize import (
    BFGS,
    SR1,
    Bounds,
    OptimizeWarning,
    basinhopping,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
    shgo,
)

import optlib
from optlib import Status, scipy_method
from optlib.directions import LBFGS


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


@pytest.mark.parametrize("bounds", [[(None, 0.5), (None, None)], Bounds(-np.inf, [0.5, 9])])
def test_bounds(bounds):
    result = solve(bounds=bounds)
    assert result.success and np.allclose(result.x, [0.5, 0.25])


def test_constraints_are_refused():
    with pytest.raises(ValueError, match="constraints"):
        solve(constraints={"type": "eq", "fun": sum})


def test_options_that_have_a_meaning_are_honoured():
    result = solve(options={"return_all": True})
    assert len(result.allvecs) == result.nit + 1 and np.array_equal(result.allvecs[-1], result.x)
    short = optlib.minimize(rosen, [-1.2, 1], jac=rosen_der, direction=LBFGS(1))
    assert solve(options={"maxcor": 1}).nit == short.nit != result.nit
    rough = solve(options={"ftol": 1e-4, "return_all": True})
    falls = -np.diff([rosen(x) for x in rough.allvecs])
    assert rough.success and "ftol" in rough.message and falls[-1] < 1e-4 <= falls[:-1].min()


@pytest.mark.parametrize("key", ["eps", "no_such_option"])
def test_other_options_get_a_warning(key):
    with pytest.warns(OptimizeWarning, match=key):
        assert solve(options={key: 1e-8}).success


def test_the_method_keeps_its_args_and_can_be_pickled():
    method = pickle.loads(pickle.dumps(scipy_method(args=(2.0,))))
    result = solve(lambda x, c: rosen(x - c), jac=lambda x, c: rosen_der(x - c), method=method)
    assert np.allclose(result.x, 3) and result.hess_inv.shape == (2, 2)


def test_unknown_option_is_named():
    with pytest.raises(TypeError, match="ftoll"):
        scipy_method(ftoll=1)


def test_serves_as_a_local_solver():
    local = {"method": scipy_method(), "jac": rosen_der}
    assert basinhopping(rosen, [-1.2, 1], niter=2, minimizer_kwargs=local, seed=0).fun < 1e-12


def test_serves_shgo_within_its_bounds():
    for jac in ({}, {"jac": rosen_der}):
        local = {"method": scipy_method(), **jac}
        found = shgo(rosen, [(-2, 0.5), (-2, 2)], minimizer_kwargs=local)
        assert np.allclose(found.x, [0.5, 0.25], atol=1e-5)


@pytest.mark.parametrize("key", ["maxiter", "maxfev", "maxfun"])
def test_a_limit_of_inf_is_no_limit(key):
    assert solve(method=scipy_method(**{key: np.inf})).success
    assert solve(method=scipy_method(**{key: 3}), options={key: np.inf}).success


@pytest.mark.parametrize("key", ["hess", "hessp"])
@pytest.mark.parametrize("scheme", ["2-point", "cs", BFGS(), SR1()])
def test_an_approximate_hessian_is_ignored_with_a_warning(key, scheme):
    with pytest.warns(OptimizeWarning, match=key):
        assert solve(**{key: scheme}).nit == solve().nit


def test_a_scheme_for_the_gradient_gives_our_differences():
    assert solve(jac="3-point").success  # SciPy drops it itself
    with pytest.warns(OptimizeWarning, match="jac"):
        assert solve(jac=None, method=scipy_method(jac="3-point")).success


def test_hess_comes_before_hessp_as_in_scipy():
    newton = {"method": scipy_method(direction="newton"), "hess": rosen_hess}
    with pytest.warns(OptimizeWarning, match="hessp"):
        assert solve(hessp=rosen_hess_prod, **newton).nit == solve(**newton).nit
