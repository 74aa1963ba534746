"""Times HiGHS for `vertices`: reads one request a line, and answers each with a line of seconds."""

import json
import os
import sys
import time

import highspy

LIMIT = 5.0


def timed(highs):
    """The seconds of one run, or infinity if it finds no optimum."""
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    return seconds if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else float("inf")


def fresh(path, solver):
    """The best of three solves if they are short, and the last solver."""
    times = []
    while len(times) < 3 and sum(times) < 0.3:
        highs = highspy.Highs()
        for option, value in dict(output_flag=False, threads=1, solver=solver, time_limit=LIMIT).items():
            highs.setOptionValue(option, value)
        highs.readModel(path)
        times.append(timed(highs))
    return min(times), highs


# HiGHS prints its banner whatever its options say, so the answers keep standard output to themselves.
answers = os.fdopen(os.dup(1), "w")
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
for line in sys.stdin:
    request = json.loads(line)
    simplex, highs = fresh(request["path"], "simplex")
    interior, _ = fresh(request["path"], "ipx")
    highs.setOptionValue("time_limit", float("inf"))
    model, again = highs.getLp(), 0.0
    lowers, uppers = model.col_lower_, model.col_upper_
    for column, lower in request["changes"]:
        highs.changeColBounds(column, lower, uppers[column])
        again += timed(highs)
        highs.changeColBounds(column, lowers[column], uppers[column])
        highs.run()
    print(simplex, interior, again, file=answers, flush=True)
