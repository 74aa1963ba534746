"""Reads a series of problems as JSON and solves them with PIQP. The times are PIQP's own, without Python's."""

import json
import sys

import numpy as np
import piqp
import scipy.sparse as sp

request = json.load(sys.stdin)
p, a = (sp.csc_matrix(tuple(arrays), shape=shape) for arrays, shape in (request["p"], request["a"]))
is_equality, stages = np.array(request["is_equality"]), request["stages"]

# The multistage method needs the variables in the order of their stages.
order = np.argsort(stages, kind="stable") if stages else np.arange(a.shape[1])
p = (p + sp.triu(p, 1).T).tocsr()[order][:, order].tocsc()
a, c, b = a.tocsr()[:, order], np.array(request["c"])[order], np.array(request["b"])

# Every inequality is a bound, which PIQP takes as one.
lower, upper = np.full(len(c), -np.inf), np.full(len(c), np.inf)
for row in np.flatnonzero(~is_equality):
    (column,), (entry,) = a[row].indices, a[row].data
    (upper if entry > 0 else lower)[column] = b[row] / entry


def ticks(method):
    is_dense = method == "dense_cholesky"
    solver = piqp.DenseSolver() if is_dense else piqp.SparseSolver()
    solver.settings.kkt_solver = getattr(piqp.KKTSolver, method)
    solver.settings.compute_timings = True
    solver.settings.preconditioner_reuse_on_update = True
    stored = (lambda matrix: matrix.toarray("F")) if is_dense else sp.csc_matrix
    solver.setup(stored(p), c, stored(a[is_equality]), b[is_equality], x_l=lower, x_u=upper)
    for vector in map(np.array, request["vectors"]):
        if request["change"] == "Cost":
            solver.update(c=vector[order])
        else:
            solver.update(b=vector[is_equality])
        if (status := solver.solve()) != piqp.PIQP_SOLVED:
            sys.exit(f"PIQP ended with {status.name}")
        info = solver.result.info
        yield {"seconds": info.update_time + info.solve_time, "steps": info.iter, "objective": info.primal_obj}


methods = ["sparse_ldlt", "sparse_multistage" if stages else "dense_cholesky"]
json.dump({method: list(ticks(method)) for method in methods}, sys.stdout)
