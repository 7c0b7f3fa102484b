"""Search for the figures of tests/data/best-known.csv, with no code from synth.

    python benchmarks/best_known.py [CASE ...] [--chains CHAIN ...] [--starts 40] [--seed 0] [--write]

Each chain is searched from many random starts by SciPy's SLSQP, with the kinematics of tests/reference.py, and each
design is judged on 20,001 points. Where no design passes, bisection finds the widest usable range.

The table holds the best figures of any search so far, so --write replaces a figure only with a better one. A new case
needs --chains.
"""

import argparse
import csv
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import reference

TABLE = reference.DATA / "best-known.csv"
POINTS = 121
SAMPLES_PER_START = 50
BISECTIONS = 12
MARGIN = 1e-3
"""A design keeps this share of a limit free on the search's grid, so that it also holds between the points."""
STEP = 1e-7
NO_ASSEMBLY = 1e3


class Problem:
    """This is the minimax problem of one chain, within `reach` of the zero point.

    A point holds the logarithms of each stage's arms, then its start angle unless the range is symmetric. A four-bar
    also has a variable whose sign is its branch. The last variable is the pointer's offset, if that is free.
    """

    def __init__(self, case, chain, reach=np.inf):
        self.case, self.names, self.free_starts = case, chain.split("+"), case.low != -case.high
        low, high = max(case.low, case.zero - reach), min(case.high, case.zero + reach)
        x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, POINTS))) / 2
        x = np.union1d(x, np.clip(corners_of(case), low, high))[:, None]
        # A proportional envelope closes at the zero point, so the error is read just beside it.
        self.x = np.where(np.abs(x - case.zero) < 1e-5 * (high - low), case.zero + 1e-5 * (high - low), x)
        bounds = []
        for name in self.names:
            bounds += [np.log(case.arm)] * len(dimensions_of(name))
            bounds += [(-np.pi, np.pi), (-1, 1)] if name == "fourbar" else [(-1.5, 1.5)] * self.free_starts
        self.bounds = np.array(bounds + [(-0.02, 0.02)] * case.free_zero)

    def stages(self, points):
        """Return the stages as JSON has them, for one point or for each column of an array."""
        variables, stages = iter(points), []
        for name in self.names:
            keys = dimensions_of(name)
            arms_by_dimension = np.array(reference.arms(name, dict(zip(keys, np.eye(len(keys)), strict=True))))
            lengths = np.linalg.solve(arms_by_dimension, np.exp([next(variables) for _ in keys]))
            start = np.degrees(next(variables)) if self.free_starts or name == "fourbar" else 0.0
            branch = np.where(next(variables) < 0, -1, 1) if name == "fourbar" else 1
            dimensions = dict(zip(keys, lengths, strict=True))
            stages.append({"mechanism": name, "dimensions": dimensions, "start": start, "branch": branch})
        return stages

    def evaluate(self, points):
        """Return the error over the envelope's half-width, and the room left to each limit, for each column."""
        case, stages = self.case, self.stages(points)
        output, pressure = reference.chain(stages, case.drive(self.x))
        pointer = output * np.where((output * case.mark(self.x)).sum(axis=0) < 0, -case.gear, case.gear)
        shares = case.error(self.x, pointer - case.free_zero * points[-1]) / case.half_width(self.x)
        lengths = [length for stage in stages for length in stage["dimensions"].values()]
        room = np.vstack([case.pressure_angle - 1e-6 - pressure, lengths])
        return np.nan_to_num(shares, nan=NO_ASSEMBLY**2), np.nan_to_num(room, nan=-1.0)

    def starts(self, count, random):
        """Return the best of many random points, a row each."""
        points = random.uniform(*self.bounds.T, (count * SAMPLES_PER_START, len(self.bounds)))
        shares, room = self.evaluate(points.T)
        return points[np.lexsort((np.abs(shares).max(axis=0), room.min(axis=0) < 0))[:count]]

    def solve(self, point):
        """Return the local minimum's utilisation on the grid, and its point. Each pass rescales the error to 1."""
        for _ in range(3):
            point = self._descend(point)
        shares, room = self.evaluate(point[:, None])
        return np.abs(shares).max() if room.min() > -1e-6 else np.inf, point

    def _descend(self, point):
        """Minimise t, where the error stays between −t and t times its present size."""
        size = np.abs(self.evaluate(point[:, None])[0]).max()

        def constraints(columns):
            shares, room = self.evaluate(columns[:-1])
            return np.vstack([columns[-1] - shares / size, columns[-1] + shares / size, room])

        def jacobian(z):
            nudges = STEP * np.eye(len(z))
            ahead, behind = np.hsplit(constraints(z[:, None] + np.hstack([nudges, -nudges])), 2)
            return (ahead - behind) / (2 * STEP)

        return minimize(
            lambda z: (z[-1], np.eye(len(z))[-1]),
            np.append(point, 1),
            jac=True,
            method="SLSQP",
            bounds=[*self.bounds, (0, None)],
            constraints={"type": "ineq", "fun": lambda z: constraints(z[:, None])[:, 0], "jac": jacobian},
            options={"maxiter": 80, "ftol": 1e-8},
        ).x[:-1]

    def verdict(self, point):
        return reference.evaluate(self.case, self.stages(point))


def dimensions_of(name):
    return {"sine": ["k"], "tangent": ["k"], "fourbar": ["crank", "coupler", "rocker", "frame"]}.get(name, ["r", "l"])


def corners_of(case):
    """Return the points at which the envelope has a corner or a step."""
    x = np.linspace(case.low, case.high, reference.POINTS)
    half_width = case.half_width(x) + 0 * x
    return x[1:-1][np.abs(np.diff(half_width, 2)) > 1e-9 * half_width.max()]


def local_minima(problem, starts):
    return sorted(map(problem.solve, starts), key=lambda minimum: minimum[0])


def search(case, chain, starts, random):
    """Return the chain's least utilisation, and its widest x0 if it fails."""
    problem = Problem(case, chain)
    points = [point for _, point in local_minima(problem, problem.starts(starts, random))[:3]]
    verdicts = [problem.verdict(point) for point in points]
    utilisation = min((verdict.utilisation for verdict in verdicts if verdict.keeps_limits), default=np.inf)
    if utilisation <= 1:
        return utilisation, 0.0
    x0, inside, outside = max(verdict.x0 for verdict in verdicts), 0.0, max(case.high - case.zero, case.zero - case.low)
    for _ in range(BISECTIONS):
        reach = (inside + outside) / 2
        problem = Problem(case, chain, reach)
        minima = local_minima(problem, [*points, *problem.starts(max(starts // BISECTIONS, 1), random)])
        points = [point for _, point in minima[:3]]
        if minima[0][0] <= 1 - MARGIN:
            inside, x0 = reach, max(x0, problem.verdict(points[0]).x0)
        else:
            outside = reach
    return utilisation, x0


def read_table():
    """Return the utilisation and x0 by case and chain. A chain that passes has an x0 of zero."""
    with TABLE.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {(row["case"], row["chain"]): (float(row["utilisation"]), float(row["x0"] or 0)) for row in rows}


def write_table(table):
    """Write the table, with each case's best chain first."""
    rows = sorted(table.items(), key=lambda row: (row[0][0], row[1][0]))
    lines = [
        f"{case},{chain},{utilisation:.5g},{f'{x0:.5g}' if x0 else ''}" for (case, chain), (utilisation, x0) in rows
    ]
    TABLE.write_text("\n".join(["case,chain,utilisation,x0", *lines, ""]), encoding="utf-8")


def main():
    table = read_table()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=sorted({case for case, _ in table}), help="specs in tests/data")
    parser.add_argument("--chains", nargs="+", help="by default, those that the table has for the case")
    parser.add_argument("--starts", type=int, default=40, help="for each chain")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", action="store_true", help="enter the better figures in the table")
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    print("| Case | Chain | Utilisation | In the table | x0 | In the table |\n|---|---|---|---|---|---|")
    for name in options.cases:
        case = reference.read_case(name)
        for chain in options.chains or [chain for listed, chain in table if listed == name]:
            with np.errstate(all="ignore"):
                utilisation, x0 = search(case, chain, options.starts, random)
            known, known_x0 = table.get((name, chain), (np.inf, 0.0))
            print(f"| {name} | {chain} | {utilisation:.5g} | {known:.5g} | {x0:.5g} | {known_x0:.5g} |", flush=True)
            least = min(utilisation, known)
            table[name, chain] = least, max(x0, known_x0) if least > 1 else 0.0
    if options.write:
        write_table(table)


if __name__ == "__main__":
    main()
