"""Solves one problem with a peer that has a Python package: peers.py NAME THREADS FOLDER.

The problem is: minimise x'Px/2 + c'x with b - Ax in the cones. Each peer keeps its default settings
and is timed by its own clock, where it has one, so that Python's overhead does not count against it.
"""

import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

NAME, THREADS, FOLDER = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])


class Form:
    def __init__(self):
        data = json.loads((FOLDER / "problem.json").read_text())
        self.c, self.b, self.cones = np.array(data["c"], float), np.array(data["b"], float), data["cones"]
        self.p = sparse.csc_matrix(tuple(data["p"]), shape=(self.c.size, self.c.size), dtype=float)
        self.a = sparse.csc_matrix(tuple(data["a"]), shape=(self.b.size, self.c.size), dtype=float).tocsr()
        self.families = np.repeat([cone[0] for cone in self.cones], [cone[1] for cone in self.cones])

    def rows(self, family):
        return np.flatnonzero(self.families == family)

    def sizes(self, family):
        return [rows for name, rows, _ in self.cones if name == family]

    def part(self, *rows):
        """Some rows of A and b, or a pair of None if there are none."""
        rows = np.concatenate(rows)
        return (self.a[rows].tocsc(), self.b[rows]) if rows.size else (None, None)


def status(found, *claims):
    """The race's word for a status, given the peer's for optimal, infeasible and unbounded."""
    return dict(zip(claims, ["optimal", "infeasible", "unbounded"])).get(found, "stopped")


def solve_clarabel():
    import clarabel

    form, settings = Form(), clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = THREADS
    types = {"zero": "Zero", "nonnegative": "Nonnegative", "second-order": "SecondOrder",
             "semidefinite": "PSDTriangle", "power": "Power"}
    cones = [
        getattr(clarabel, types[name] + "ConeT")(parameter) if name in types else clarabel.ExponentialConeT()
        for name, _, parameter in form.cones
    ]
    end = clarabel.DefaultSolver(form.p, form.c, form.a.tocsc(), form.b, cones, settings).solve()
    return status(str(end.status), "Solved", "PrimalInfeasible", "DualInfeasible"), end.x, end.iterations, end.solve_time


def solve_highs(method, counter):
    import highspy

    solver = highspy.Highs()
    for option in [("output_flag", False), ("threads", THREADS), ("solver", method), ("run_crossover", "off"),
                   ("mip_rel_gap", 1e-6)]:
        solver.setOptionValue(*option)
    solver.readModel(str(FOLDER / "problem.mps"))
    began = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - began
    word = status(solver.getModelStatus().name, "kOptimal", "kInfeasible", "kUnbounded")
    return word, solver.getSolution().col_value, getattr(solver.getInfo(), counter + "_iteration_count"), seconds


def solve_piqp():
    import piqp

    # PIQP is faster when bounds are given as such, and not as rows.
    form = Form()
    rows = form.rows("nonnegative")
    is_bound = np.diff(form.a.indptr)[rows] == 1
    bounds = form.a[rows[is_bound]]
    limits = form.b[rows[is_bound]] / bounds.data
    lower, upper = np.full(form.c.size, -np.inf), np.full(form.c.size, np.inf)
    np.maximum.at(lower, bounds.indices[bounds.data < 0], limits[bounds.data < 0])
    np.minimum.at(upper, bounds.indices[bounds.data > 0], limits[bounds.data > 0])
    g, h = form.part(rows[~is_bound])

    solver = piqp.SparseSolver()
    solver.settings.compute_timings = True
    solver.setup(form.p, form.c, *form.part(form.rows("zero")), G=g, h_u=h, x_l=lower, x_u=upper)
    word = status(solver.solve().name, "PIQP_SOLVED", "PIQP_PRIMAL_INFEASIBLE", "PIQP_DUAL_INFEASIBLE")
    return word, solver.result.x, solver.result.info.iter, solver.result.info.run_time


def solve_ecos():
    import ecos

    form = Form()
    linear = form.rows("nonnegative")
    # ECOS exchanges the last two entries of an exponential cone.
    exponential = form.rows("exponential").reshape(-1, 3)[:, [0, 2, 1]]
    g, h = form.part(linear, form.rows("second-order"), exponential.ravel())
    sizes = {"l": linear.size, "q": form.sizes("second-order"), "e": len(exponential)}
    end = ecos.solve(form.c, g, h, sizes, *form.part(form.rows("zero")), verbose=False)
    return status(end["info"]["exitFlag"], 0, 1, 2), end["x"], end["info"]["iter"], end["info"]["timing"]["runtime"]


def solve_qoco():
    import qoco

    form, solver = Form(), qoco.QOCO()
    equal, linear, conic = (form.rows(family) for family in ["zero", "nonnegative", "second-order"])
    sizes = form.sizes("second-order")
    counts = form.c.size, linear.size + conic.size, equal.size
    p = form.p if form.p.nnz else None
    solver.setup(*counts, p, form.c, *form.part(equal), *form.part(linear, conic), linear.size, len(sizes), sizes or None)
    end = solver.solve()
    return status(end.status, "QOCO_SOLVED"), end.x, end.iters, end.setup_time_sec + end.solve_time_sec


SOLVERS = {
    "clarabel-python": solve_clarabel,
    "highs-ipx": partial(solve_highs, "ipx", "ipm"),
    "highs-hipo": partial(solve_highs, "hipo", "ipm"),
    "highs-simplex": partial(solve_highs, "simplex", "simplex"),
    "highs-mip": partial(solve_highs, "choose", "simplex"),
    "piqp": solve_piqp,
    "ecos": solve_ecos,
    "qoco": solve_qoco,
}

word, x, iterations, seconds = SOLVERS[NAME]()
x = [float(value) for value in x] if word == "optimal" else []
print(json.dumps({"status": word, "x": x, "iterations": iterations, "seconds": seconds}))
