"""Each peer states a model through its own interface, and gives a way to write each of its formats."""

from math import isfinite, sqrt
from pathlib import Path


def total(terms, x):
    return sum(value * (x[key] if isinstance(key, str) else x[key[0]] * x[key[1]]) for key, value in terms.items())


def sides(row, x):
    """The row as one or two comparisons."""
    if row.lower == row.upper:
        return [total(row.terms, x) == row.upper]
    lower = [total(row.terms, x) >= row.lower] if isfinite(row.lower) else []
    return lower + ([total(row.terms, x) <= row.upper] if isfinite(row.upper) else [])


def finite(bound):
    return bound if isfinite(bound) else None


def pulp(model):
    import pulp

    problem = pulp.LpProblem("model", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    kind = lambda name: "Integer" if name in model.integers else "Continuous"
    x = {name: pulp.LpVariable(name, *map(finite, ends), kind(name)) for name, ends in model.bounds.items()}
    problem += total(model.cost, x) + model.constant
    for side in (side for row in model.rows for side in sides(row, x)):
        problem += side
    for width, members in model.sets:
        (problem.sos1 if width == 1 else problem.sos2)[members] = {x[name]: k + 1 for k, name in enumerate(members)}
    with_section = lambda path: problem.writeMPS(path, with_objsense=True)
    return {"lp": problem.writeLP, "mps": problem.writeMPS, "objsense.mps": with_section}


def pyomo(model):
    import pyomo.environ as pe

    m = pe.ConcreteModel()
    kind = lambda _, name: pe.Binary if model.is_binary(name) else pe.Integers if name in model.integers else pe.Reals
    m.x = pe.Var(list(model.bounds), bounds=lambda _, name: tuple(map(finite, model.bounds[name])), within=kind)
    sense = pe.maximize if model.maximize else pe.minimize
    m.cost = pe.Objective(expr=total(model.cost, m.x) + model.constant, sense=sense)
    m.rows = pe.ConstraintList()
    for row in model.rows:
        m.rows.add((finite(row.lower), total(row.terms, m.x), finite(row.upper)))
    for width, members in model.sets:
        m.add_component(members, pe.SOSConstraint(var=m.x, index=list(members), sos=width))
    write = lambda path: m.write(path, io_options={"symbolic_solver_labels": True})
    return {"lp": write, "mps": write}


def python_mip(model):
    import mip

    m = mip.Model(solver_name="CBC")
    kind = lambda name: "B" if model.is_binary(name) else "I" if name in model.integers else "C"
    x = {name: m.add_var(name, *ends, var_type=kind(name)) for name, ends in model.bounds.items()}
    m.objective = (mip.maximize if model.maximize else mip.minimize)(total(model.cost, x) + model.constant)
    for side in (side for row in model.rows for side in sides(row, x)):
        m += side
    for width, members in model.sets:
        m.add_sos([(x[name], k + 1) for k, name in enumerate(members)], width)

    def write_mps(path):
        m.write(path)  # CBC adds extensions of its own.
        for written in Path(path).parent.glob(Path(path).name + ".*"):
            written.rename(path)

    return {"lp": m.write, "mps": write_mps}


def or_tools(model):
    from ortools.linear_solver.python import model_builder

    m = model_builder.Model()
    x = {name: m.new_var(*ends, name in model.integers, name) for name, ends in model.bounds.items()}
    (m.maximize if model.maximize else m.minimize)(total(model.cost, x) + model.constant)
    for row in model.rows:
        if row.switch:
            m.add_enforced(sides(row, x)[0], x[row.switch[0]], bool(row.switch[1]))
        else:
            m.add_linear_constraint(total(row.terms, x), row.lower, row.upper)
    saved = lambda text: lambda path: Path(path).write_text(text())
    return {"lp": saved(m.export_to_lp_string), "mps": saved(m.export_to_mps_string)}


def highs(model):
    import highspy
    from highspy import HighsVarType as Kind

    h = highspy.Highs()
    h.silent()
    kinds = [[Kind.kContinuous, Kind.kInteger], [Kind.kSemiContinuous, Kind.kSemiInteger]]
    kind = lambda name: kinds[name in model.semis][name in model.integers]
    x = {name: h.addVariable(*ends, type=kind(name), name=name) for name, ends in model.bounds.items()}
    for row in model.rows:
        h.addRow(row.lower, row.upper, len(row.terms), [x[name].index for name in row.terms], list(row.terms.values()))
    linear = {key: value for key, value in model.cost.items() if isinstance(key, str)}
    sense = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    h.setObjective(total(linear, x) + model.constant, sense)
    if len(linear) < len(model.cost):
        starts, rows, values = [], [], []
        for column in x:
            starts.append(len(rows))
            for name in (name for name in x if (column, name) in model.cost):
                rows.append(x[name].index)
                values.append(model.cost[column, name] * (2 if name == column else 1))
        h.passHessian(len(x), len(rows), highspy.HessianFormat.kTriangular, starts, rows, values)
    return {"lp": h.writeModel, "mps": h.writeModel}


def scip(model):
    import pyscipopt

    m = pyscipopt.Model()
    m.hideOutput()
    kind = lambda name: "B" if model.is_binary(name) else "I" if name in model.integers else "C"
    x = {name: m.addVar(name, kind(name), *map(finite, ends)) for name, ends in model.bounds.items()}
    m.setObjective(total(model.cost, x) + model.constant, "maximize" if model.maximize else "minimize")
    for row in model.rows:
        if row.switch:
            m.addConsIndicator(sides(row, x)[0], x[row.switch[0]], activeone=bool(row.switch[1]))
        else:
            m.addCons(pyscipopt.ExprCons(total(row.terms, x), finite(row.lower), finite(row.upper)))
    for width, members in model.sets:
        (m.addConsSOS1 if width == 1 else m.addConsSOS2)([x[name] for name in members])
    return {"lp": m.writeProblem, "mps": m.writeProblem}


def glpk(model):
    import swiglpk as g

    def kind(lower, upper):
        kinds = [[g.GLP_FR, g.GLP_UP], [g.GLP_LO, g.GLP_FX if lower == upper else g.GLP_DB]]
        return kinds[isfinite(lower)][isfinite(upper)], lower, upper

    p, places = g.glp_create_prob(), {name: j + 1 for j, name in enumerate(model.bounds)}
    g.glp_set_obj_dir(p, g.GLP_MAX if model.maximize else g.GLP_MIN)
    g.glp_set_obj_coef(p, 0, model.constant)
    g.glp_add_cols(p, len(places))
    for name, j in places.items():
        g.glp_set_col_name(p, j, name)
        g.glp_set_col_bnds(p, j, *kind(*model.bounds[name]))
        g.glp_set_col_kind(p, j, g.GLP_IV if name in model.integers else g.GLP_CV)
        g.glp_set_obj_coef(p, j, model.cost.get(name, 0))
    for row in model.rows:
        i = g.glp_add_rows(p, 1)
        g.glp_set_row_bnds(p, i, *kind(row.lower, row.upper))
        columns, values = g.intArray(len(row.terms) + 1), g.doubleArray(len(row.terms) + 1)
        for k, (name, value) in enumerate(row.terms.items(), 1):
            columns[k], values[k] = places[name], value
        g.glp_set_mat_row(p, i, len(row.terms), columns, values)
    mps = lambda spacing: lambda path: g.glp_write_mps(p, spacing, None, path)
    return {"lp": lambda path: g.glp_write_lp(p, None, path), "mps": mps(g.GLP_MPS_FILE), "fixed.mps": mps(g.GLP_MPS_DECK)}


def picos(model):
    import picos

    problem = picos.Problem()
    kind = lambda name: picos.IntegerVariable if name in model.integers else picos.RealVariable
    x = {name: kind(name)(name, lower=finite(low), upper=finite(high)) for name, (low, high) in model.bounds.items()}
    problem.set_objective("max" if model.maximize else "min", total(model.cost, x) + model.constant)
    for side in (side for row in model.rows for side in sides(row, x)):
        problem.add_constraint(side)
    return dict.fromkeys(["lp", "cbf", "dat-s"], problem.write_to_file)


def picos_cones():
    """What only PICOS can state: each problem's optimum, and a way to write it."""
    import picos

    def problem(cost, *constraints):
        problem = picos.Problem()
        problem.set_objective("min", cost)
        for constraint in constraints:
            problem.add_constraint(constraint)
        return problem.write_to_file

    x, t, matrix = picos.RealVariable("x", 2), picos.RealVariable("t"), picos.SymmetricVariable("X", 2)
    return {
        "norm": (sqrt(2), problem(t, abs(x) <= t, x[0] + x[1] >= 2)),
        "inequality": (3, problem(t, t * picos.I(2) >> picos.Constant([[2, 1], [1, 2]]))),
        "matrix": (2, problem(picos.trace(matrix), matrix >> 0, matrix[0, 1] >= 1)),
    }


# Each writer, with what it can state beyond linear models and integers.
WRITERS = {
    "PuLP": (pulp, {"sets"}),
    "Pyomo": (pyomo, {"sets", "quadratic cost", "quadratic rows"}),
    "python-mip": (python_mip, {"sets"}),
    "OR-Tools": (or_tools, {"indicators"}),
    "HiGHS": (highs, {"semis", "quadratic cost"}),
    "SCIP": (scip, {"sets", "indicators", "quadratic rows"}),
    "GLPK": (glpk, set()),
    "PICOS": (picos, set()),
}
