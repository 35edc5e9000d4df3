"""Newton-Krylov: Newton's method with GMRES on finite differences, and a line search."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from entrepot.solvers.system import Counter, Point, System, slope_at

NEWTON_STEPS = 15
KRYLOV_STEPS = 150
LARGEST_MOVE = 2.0  # in logs, for any one unknown


def newton_krylov(system: System, point: Point, tolerance: float, counter: Counter) -> Point:
    """Take Newton steps until the error is within `tolerance` or no step shortens."""
    for _ in range(NEWTON_STEPS):
        if point.error <= tolerance or np.isinf(point.error):
            break
        slope = LinearOperator((point.x.size,) * 2, slope_at(system, point, counter), dtype=float)
        move, _ = gmres(slope, -point.step, rtol=1e-3, restart=KRYLOV_STEPS, maxiter=1)
        move *= LARGEST_MOVE / max(np.abs(move).max(), LARGEST_MOVE)
        length = np.linalg.norm(point.step)
        for fraction in 0.5 ** np.arange(8):
            trial = counter.evaluate(system, point.x + fraction * move)
            if np.isfinite(trial.error) and np.linalg.norm(trial.step) < length:
                point = trial
                break
        else:
            break
    return point
