"""A point on a face of a box, as a direction that knows nothing of bounds should see it."""

import copy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from .objective import Point
from .residuals import Fit


def on_face(point: Point, held: NDArray[np.bool_]) -> Point:
    """Return `point` with every derivative in the `held` variables hidden."""
    if not held.any():
        return point
    view = copy.copy(point)
    view.known_g = np.where(held, 0.0, point.g)
    view.hessian = partial(_reduced_hessian, point, ~held)  # type: ignore[method-assign]
    if isinstance(view, Fit):
        view.J = np.where(held, 0.0, view.J)
    return view


def _reduced_hessian(point: Point, free: NDArray[np.bool_]) -> Any:
    """Return the Hessian with the held variables uncoupled, and given a harmless curvature."""
    H = point.hessian()
    if isinstance(H, LinearOperator):
        return LinearOperator(H.shape, lambda v: free * (H @ (free * v.ravel())), dtype=float)
    keep = sparse.diags_array(free.astype(float))
    reduced = keep @ H @ keep
    filler = sparse.diags_array(~free * (abs(reduced).max() or 1.0))
    return sparse.csc_array(reduced + filler) if sparse.issparse(H) else reduced + filler.toarray()
