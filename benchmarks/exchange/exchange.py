"""Exchanges files with other programs: dikin solves what they write, and they solve what dikin writes.

    python exchange.py DIKIN [FOLDER]

Every line that is not a plain match is printed. The exit status is 1 if an optimum is wrong for no known reason.
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from models import MODELS
from readers import READERS
from writers import WRITERS, picos_cones

TOLERANCE = 1e-5

# Files that lack a part of their model, by the start of their names.
LOST_IN_WRITING = {
    "the file has no constant": ("PuLP.constant.", "python-mip.constant.", "PICOS.constant.lp", "PICOS.constant.dat-s"),
    "the file has no sets": ("PuLP.sos1.mps", "PuLP.sos2.mps", "PuLP.sos1.objsense", "PuLP.sos2.objsense", "python-mip.sos"),
    "the file mixes up its variables": ("PICOS.integers.lp",),
    "the file minimises": ("python-mip.maximum.", "GLPK.maximum.mps", "GLPK.maximum.fixed", "PICOS.maximum.dat-s"),
}
# Files of ours that a peer takes otherwise than the rest do.
MISREAD = {
    "it takes no sense from a file": ("PuLP reads maximum.",),
    "it solves no integer whose bound is a fraction": ("GLPK reads integer_end.",),
    "it passes over sets": ("python-mip reads sos",),
}


def excuse(reasons, what):
    return next((reason for reason, cases in reasons.items() if what.startswith(cases)), None)


def silence():
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)


def apart(work, *arguments):
    """Runs one peer's work in a process of its own, since several bring their own copies of one library."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), silence) as pool:
        return pool.submit(work, *arguments).result()


def attempt(work, *arguments):
    try:
        return work(*arguments)
    except Exception as error:  # A peer may raise anything.
        return f"{type(error).__name__}: {error}".splitlines()[0][:120]


def write_all(peer, folder):
    """The (model, path, optimum, failure) of each file that a peer was asked for."""
    build, features = WRITERS[peer]
    problems = {
        name: (model.optimum, build(model))
        for name, model in MODELS.items()
        if model.needs in features | {"linear", "integers"}
    }
    if peer == "PICOS":
        problems |= {name: (best, dict.fromkeys(["cbf", "dat-s"], write)) for name, (best, write) in picos_cones().items()}
    files = []
    for name, (optimum, formats) in problems.items():
        for extension, write in formats.items():
            path = folder / f"{peer}.{name}.{extension}"
            failure = attempt(lambda: write(str(path)) and None)
            is_written = path.exists() and path.stat().st_size > 0
            files.append((name, path, optimum, failure or (None if is_written else "it wrote nothing")))
    return files


def read_all(peer, paths):
    return [attempt(READERS[peer][0], str(path)) for path in paths]


def solve(dikin, path):
    """The optimum, another status, or the refusal."""
    ran = subprocess.run([dikin, "solve", "--json", path], capture_output=True, text=True)
    if not ran.stdout:
        return ran.stderr.strip().splitlines()[-1]
    answer = json.loads(ran.stdout)
    return answer["objective"] if answer["status"] == "optimal" else float("nan")


class Tally(Counter):
    def note(self, verdict, what, detail=""):
        self[verdict] += 1
        if verdict != "same optimum":
            print(f"{verdict:22}{what:42}{detail}")

    def judge(self, what, found, optimum, refusal, reason):
        """Whether the optimum is right."""
        is_right = isinstance(found, float | int) and abs(found - optimum) <= TOLERANCE * (1 + abs(optimum))
        if is_right:
            self.note("same optimum", what)
        elif isinstance(found, str):
            self.note(refusal, what, found)
        else:
            self.note("peer's own fault" if reason else "WRONG", what, reason or f"{found}, not {optimum}")
        return is_right


def main(dikin, folder):
    tally, sources = Tally(), {}
    for peer in WRITERS:
        for name, path, optimum, failure in apart(write_all, peer, folder):
            if failure:
                tally.note("peer cannot write", path.name, failure)
            elif tally.judge(path.name, solve(dikin, path), optimum, "dikin refuses", excuse(LOST_IN_WRITING, path.name)):
                sources.setdefault(name, path)

    ours = {}
    for name in MODELS.keys() & sources.keys():
        for extension in ("mps", "lp", "cbf", "dat-s"):
            path = ours[name, extension] = folder / f"dikin.{name}.{extension}"
            subprocess.run([dikin, "convert", sources[name], path], check=True, capture_output=True)
            sign = -1 if extension == "dat-s" and MODELS[name].maximize else 1
            tally.judge(path.name, solve(dikin, path), sign * MODELS[name].optimum, "dikin refuses", None)
    for peer, (_, formats, features) in READERS.items():
        keys = sorted(key for key in ours if key[1] in formats and MODELS[key[0]].needs in features | {"linear"})
        for key, found in zip(keys, apart(read_all, peer, [ours[key] for key in keys])):
            what = f"{peer} reads {'.'.join(key)}"
            tally.judge(what, found, MODELS[key[0]].optimum, "peer refuses", excuse(MISREAD, what))

    print(", ".join(f"{verdict}: {count}" for verdict, count in tally.most_common()))
    return 1 if tally["WRONG"] else 0


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1], Path(sys.argv[2] if len(sys.argv) == 3 else scratch)))
