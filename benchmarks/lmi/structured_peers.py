"""Builds and solves a model of `structured` in CVXPY, on one thread: structured_peers.py MODEL ORDER SCS|CLARABEL"""

import os
import sys
import time

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"  # read when the libraries below load

import cvxpy as cp  # noqa: E402
import numpy as np  # noqa: E402
from scipy import sparse  # noqa: E402


def noise(state, rows, columns):
    def draws(state):
        while True:
            state = (state * 6364136223846793005 + 1442695040888963407) & (2**64 - 1)
            yield (state >> 11) * 2.0**-52 - 1

    return np.fromiter(draws(state), float, rows * columns).reshape(rows, columns)


# Each makes its data, and returns the function that is timed.
def correlation(n):
    z, x = noise(5, n, n), cp.Variable((n, n), PSD=True)
    estimate = np.where(np.eye(n), 1, 0.5 * (z + z.T))
    return lambda: (cp.Minimize(cp.sum_squares(x - estimate)), [cp.diag(x) == 1])


def covariance(n):
    draws, x = noise(3, 2 * n, n) @ (np.eye(n) + 0.6 * np.eye(n, k=1)), cp.Variable((n, n), symmetric=True)
    sample = draws.T @ draws * (1.5 / n)
    return lambda: (cp.Minimize(cp.trace(sample @ x) - cp.log_det(x) + 0.1 * cp.sum(cp.abs(x))), [])


def completion(n):
    whole, known, x = noise(4, n, 3) @ noise(6, 3, n), np.nonzero(noise(7, n, n) > 0.2), cp.Variable((n, n))
    return lambda: (cp.Minimize(cp.normNuc(x)), [x[known] == whole[known]])


def design(n):
    dyads, w = np.column_stack([np.kron(row, row) for row in noise(8, 5 * n, n)]), cp.Variable(5 * n, nonneg=True)
    return lambda: (cp.Maximize(cp.log_det((dyads @ w).reshape((n, n), order="C"))), [cp.sum(w) == n])


def banded(n):
    upper, y = sum(sparse.diags(band[: n - k], k) for k, band in enumerate(noise(1, 3, n), 1)), cp.Variable(n)
    return lambda: (cp.Minimize(cp.sum(y)), [cp.diag(y) >> upper + upper.T])


def lyapunov(n):
    common, eye, p = noise(9, n, n), np.eye(n), cp.Variable((n, n), symmetric=True)
    systems = [(common + 0.2 * noise(seed, n, n)) / np.sqrt(n) - 0.8 * eye for seed in range(10, 14)]
    return lambda: (cp.Minimize(cp.trace(p)), [p >> 0] + [a.T @ p + p @ a << -eye for a in systems])


MODELS = {model.__name__: model for model in (correlation, covariance, completion, design, banded, lyapunov)}
name, order, solver = sys.argv[1:]
options = {"eps_abs": 1e-7, "eps_rel": 1e-7} if solver == "SCS" else {"max_threads": 1}
cp.Problem(*correlation(3)()).solve(solver)  # loads what CVXPY imports late
build = MODELS[name](int(order))
start = time.perf_counter()
problem = cp.Problem(*build())
problem.solve(solver, **options)
print(f"{time.perf_counter() - start:.3f} s, {problem.status}, objective {problem.value:.8e}")
