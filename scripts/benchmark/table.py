"""The results as Markdown, and the machine that they come from."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import numpy as np
import scipy

from .job import Outcome

HEADER = (
    "| Work | Points | Peer | Ours (s) | Peer (s) | Ratio | Target | Ours (MB) | Peer (MB) | Answers |\n"
    "|---|--:|---|--:|--:|--:|---|--:|--:|---|"
)


def row_alone(title: str, points: int, ours: Sequence[Outcome]) -> str:
    return f"| {title} | {points:,} | | {_seconds(ours):.2f} | | | | {_peak(ours):.0f} | | not checked |"


def row_beside(
    title: str, points: int, ours: Sequence[Outcome], peer: str, theirs: Sequence[Outcome], target: int, agree: bool
) -> str:
    ratio = _seconds(theirs) / _seconds(ours)
    return (
        f"| {title} | {points:,} | {peer} | {_seconds(ours):.2f} | {_seconds(theirs):.2f} | {ratio:.1f}× "
        f"| {target}×, {'met' if ratio >= target else 'missed'} | {_peak(ours):.0f} | {_peak(theirs):.0f} "
        f"| {'agree' if agree else '**differ**'} |"
    )


def machine() -> str:
    named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    return (
        f"{named[1] if named else platform.machine()}, {len(os.sched_getaffinity(0))} cores, {gigabytes:.0f} GB; "
        f"Python {platform.python_version()}, numpy {np.__version__}, scipy {scipy.__version__}."
    )


def _seconds(runs: Sequence[Outcome]) -> float:
    return median(run.seconds for run in runs)


def _peak(runs: Sequence[Outcome]) -> float:
    return max(run.megabytes for run in runs)
