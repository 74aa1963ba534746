"""Each peer reads a file and gives its optimum, or raises an error."""


def highs(path):
    import highspy

    h = highspy.Highs()
    h.silent()
    if h.readModel(path) == highspy.HighsStatus.kError:
        raise ValueError("cannot read it")
    h.run()
    return h.getObjectiveValue()


def scip(path):
    import pyscipopt

    m = pyscipopt.Model()
    m.hideOutput()
    m.readProblem(path)
    m.setParams({"limits/gap": 1e-7, "limits/time": 10})
    m.optimize()
    return m.getObjVal()


def glpk(path):
    import swiglpk as g

    p, options = g.glp_create_prob(), g.glp_iocp()
    if g.glp_read_lp(p, None, path) if path.endswith(".lp") else g.glp_read_mps(p, g.GLP_MPS_FILE, None, path):
        raise ValueError("cannot read it")
    g.glp_init_iocp(options)
    options.presolve = g.GLP_ON
    g.glp_intopt(p, options)
    return g.glp_mip_obj_val(p)


def pulp(path):
    import pulp

    _, problem = pulp.LpProblem.fromMPS(path)
    problem.solve(pulp.HiGHS(msg=False))
    return pulp.value(problem.objective)


def python_mip(path):
    import mip

    m = mip.Model(solver_name="CBC")
    m.read(path)
    m.optimize()
    return m.objective_value


def or_tools(path):
    from ortools.linear_solver.python import model_builder

    m, solver = model_builder.Model(), model_builder.Solver("scip")
    if not m.import_from_mps_file(path):
        raise ValueError("cannot read it")
    solver.solve(m)
    return solver.objective_value


def picos(path):
    import picos

    problem = picos.import_cbf(path)[0]
    problem.solve(solver="cvxopt")
    return problem.value


CONIC = {"quadratic cost", "quadratic rows"}

# Each reader, with its formats and what it can solve beyond linear models.
READERS = {
    "HiGHS": (highs, ["mps", "lp"], {"integers", "semis", "quadratic cost"}),
    "SCIP": (scip, ["mps", "lp"], {"integers", "semis", "sets", "indicators"} | CONIC),
    "GLPK": (glpk, ["mps", "lp"], {"integers"}),
    "PuLP": (pulp, ["mps"], {"integers"}),
    "python-mip": (python_mip, ["mps", "lp"], {"integers", "sets"}),
    "OR-Tools": (or_tools, ["mps"], {"integers", "indicators"}),
    "PICOS": (picos, ["cbf"], CONIC),
}
