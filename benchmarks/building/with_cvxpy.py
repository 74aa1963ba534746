"""Builds the cases `loop`, `transport` and `network` in CVXPY, as far as the standard form for Clarabel."""

import time

import cvxpy as cp
import numpy as np
import scipy.sparse

random = np.random.default_rng(1)


def scalar_loop(limits):
    x = cp.Variable(len(limits) + 1, nonneg=True)
    rows = [x[i] + 2 * x[i + 1] <= limit for i, limit in enumerate(limits)]
    return cp.Problem(cp.Maximize(cp.sum(x)), rows)


def transport(costs, supply, demand):
    x = cp.Variable(costs.shape, nonneg=True)
    rows = [cp.sum(x, axis=1) <= supply, cp.sum(x, axis=0) >= demand]
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(costs, x))), rows)


def network(tails, heads, costs, demand):
    arcs, shape = np.arange(len(costs)), (len(demand), len(costs))
    ends = lambda nodes: scipy.sparse.csr_array((np.ones(len(arcs)), (nodes, arcs)), shape=shape)
    flow = cp.Variable(len(arcs), bounds=[0, 2])
    return cp.Problem(cp.Minimize(costs @ flow), [(ends(heads) - ends(tails)) @ flow == demand])


def report(build, *data):
    start = time.process_time()
    build(*data).get_problem_data(cp.CLARABEL)
    print(f"{build.__name__:12} {1e3 * (time.process_time() - start):9.0f} ms")


# A first, small build loads what CVXPY imports late.
scalar_loop([1.0]).get_problem_data(cp.CLARABEL)
report(transport, 1 + random.random((1000, 1000)), np.full(1000, 2.0), 1 + random.random(1000))
nodes = np.arange(100_000)
report(network, nodes.repeat(10), random.choice(nodes, 1_000_000), 1 + random.random(1_000_000), nodes % 2 - 0.5)
report(scalar_loop, 1 + random.random(10_000))
