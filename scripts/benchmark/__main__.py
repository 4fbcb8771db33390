"""Time spatialcore beside its peers on the barley yield, check that the answers agree, and print a Markdown table."""

from __future__ import annotations

import argparse
import sys

import numpy as np

from . import table
from .agreement import Gap, no_farther_from
from .barley import middle, read_barley, thinned
from .job import Floats, Job, Outcome
from .sides import OURS, Sides
from .works import WORKS

_AUTO_CHECK_POINTS = 4000
"""Too many for `auto` to use them all, and few enough for the all-points answer."""


def main() -> None:
    options = _options()
    whole, sides = read_barley(), Sides(options.peer_python)
    if options.check_only:
        return
    barley = thinned(whole, options.points, 2 * options.points) if options.points else whole
    rows, differing = [], []
    for name in options.only:
        work = WORKS[name]
        job, peers = work.job(barley), [] if options.ours_only else list(work.targets)
        runs = _timed(sides, [OURS, *peers], name, job, options.repeats)
        if not peers:
            rows.append(table.row_alone(work.title, len(job.xy), runs[OURS]))
        for peer in peers:
            gaps = _gaps(name, runs[OURS][0].answer, runs[peer][0].answer)
            gaps.append(_repeatable([outcome.answer for outcome in runs[OURS]]))
            if name == "auto":
                gaps += _auto_gaps(sides, peer, whole)
            for gap in gaps:
                _tell(f"{name}: {'agrees with' if gap.holds else 'DIFFERS from'} {peer}, {gap}")
            agree = all(gap.holds for gap in gaps)
            if not agree:
                differing.append(f"{name} ({peer})")
            label = f"{peer} {sides.version(peer)}"
            rows.append(
                table.row_beside(work.title, len(job.xy), runs[OURS], label, runs[peer], work.targets[peer], agree)
            )
    print(table.HEADER, *rows, "", sep="\n")
    print(f"Times are medians of the computation alone (runs: {options.repeats}). Memory is the whole process's peak.")
    print(table.machine())
    if barley is not whole:
        print("The data were thinned, so the targets do not apply.")
    if differing:
        sys.exit(f"The answers differ: {', '.join(differing)}.")


def _timed(sides: Sides, names: list[str], work: str, job: Job, repeats: int) -> dict[str, list[Outcome]]:
    """The sides take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Outcome]] = {name: [] for name in names}
    for name in names * repeats:
        runs[name].append(sides.run(name, work, job))
        _tell(f"{work}: {name} took {runs[name][-1].seconds:.2f} s")
    return runs


def _gaps(work: str, ours: Floats, theirs: Floats) -> list[Gap]:
    if len(ours) != len(theirs):
        return [Gap("length of the answer", abs(len(ours) - len(theirs)), 0)]
    return WORKS[work].compare(ours, theirs)


def _repeatable(answers: list[Floats]) -> Gap:
    """A race between threads would show as a value that changes, or is missing."""
    steady = np.isfinite(answers[0]) & np.isclose(answers, answers[0], rtol=1e-9, atol=1e-12).all(axis=0)
    return Gap("values missing or changing between our runs", float(np.count_nonzero(~steady)), 0)


def _auto_gaps(sides: Sides, peer: str, whole: Job) -> list[Gap]:
    job = WORKS["auto"].job(middle(whole, _AUTO_CHECK_POINTS))
    runs = (OURS, "all"), (OURS, "auto"), (peer, "auto")
    return no_farther_from(*(sides.run(side, work, job).answer for side, work in runs))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark.sh", description=__doc__, allow_abbrev=False)
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs of each side (default: 3)")
    parser.add_argument(
        "--only", nargs="+", choices=WORKS, default=list(WORKS), metavar="WORK", help=f"any of: {', '.join(WORKS)}"
    )
    parser.add_argument("--ours-only", action="store_true", help="leave out the peers and the checks, for tuning")
    parser.add_argument("--points", type=int, metavar="N", help="thin to N points and 2 N cells, for a smoke run")
    parser.add_argument("--peer-python", default=sys.executable, help=argparse.SUPPRESS)
    parser.add_argument("--check-only", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if options.points is not None and options.points < 500:
        parser.error("--points must be at least 500")
    return options


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


if __name__ == "__main__":
    main()
