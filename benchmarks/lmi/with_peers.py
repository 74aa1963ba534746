"""Times CSDP, and CVXPY with Clarabel, on the files that `lmi FOLDER` left. Each gets one thread."""

import argparse
import multiprocessing
import os
import re
import subprocess
import time
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"  # read when the libraries below load

import cvxpy as cp  # noqa: E402
import numpy as np  # noqa: E402

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path)
parser.add_argument("models", nargs="*", help="all, if none is named")
parser.add_argument("--limit", type=float, default=60, help="seconds for one solve")
args = parser.parse_args()


def lyapunov(a):
    p, eye = cp.Variable(a.shape, symmetric=True), np.eye(len(a))
    return cp.Problem(cp.Minimize(cp.trace(p)), [p >> eye, a.T @ p + p @ a << -eye])


def bounded_real(a, b, c):
    p, gamma, eye = cp.Variable(a.shape, PSD=True), cp.Variable(), np.eye(len(c))
    rows = [[a.T @ p + p @ a, p @ b, c.T], [b.T @ p, -gamma * eye, 0 * eye], [c, 0 * eye, -gamma * eye]]
    return cp.Problem(cp.Minimize(gamma), [cp.bmat(rows) << 0])


def correlation(g):
    x = cp.Variable(g.shape, PSD=True)
    return cp.Problem(cp.Minimize(cp.sum_squares(x - g)), [cp.diag(x) == 1])


def ellipsoid(points):
    count, n = points.shape
    a, b = cp.Variable((n, n), symmetric=True), cp.Variable((n, 1))
    return cp.Problem(cp.Maximize(cp.log_det(a)), [cp.norm(a @ points.T + b @ np.ones((1, count)), axis=0) <= 1])


MODELS = {lyapunov: ["a"], bounded_real: ["a", "b", "c"], correlation: ["g"], ellipsoid: ["points"]}


def report(name, peer, start, outcome):
    print(f"{name:14}{peer:10}{time.perf_counter() - start:8.3f} s  {outcome}", flush=True)


def with_cvxpy(build, data):
    start = time.perf_counter()
    problem = build(*data)
    problem.solve(cp.CLARABEL, max_threads=1)
    report(build.__name__, "CVXPY", start, f"{problem.status}, objective {problem.value:.8e}")


def with_csdp(path):
    """The time includes reading the file."""
    start = time.perf_counter()
    try:
        log = subprocess.run(["csdp", path], capture_output=True, text=True, timeout=args.limit).stdout
        outcome = ", ".join(re.findall(r"(?m)^(?:\w*\s?Success|Failure|Dual objective value).*\S", log))
    except subprocess.TimeoutExpired:
        outcome = "stopped at the limit"
    report(path.stem, "CSDP", start, outcome)


def main():
    def is_chosen(name):
        return not args.models or name in args.models

    for path in sorted(args.folder.glob("*.dat-s")):
        if is_chosen(path.stem):
            with_csdp(path)
    # A first, small solve loads what CVXPY imports late.
    lyapunov(-np.eye(2)).solve(cp.CLARABEL)
    for build, names in MODELS.items():
        if is_chosen(build.__name__):
            data = [np.loadtxt(args.folder / f"{name}.txt") for name in names]
            process = multiprocessing.get_context("fork").Process(target=with_cvxpy, args=(build, data))
            start = time.perf_counter()
            process.start()
            process.join(args.limit)
            if process.is_alive():
                process.kill()
                report(build.__name__, "CVXPY", start, "stopped at the limit")


main()
