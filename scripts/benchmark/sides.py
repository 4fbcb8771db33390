"""Runs one side of a work in a process of its own."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .job import Job, Outcome

OURS = "spatialcore"
_R_PEERS = ("gstat", "spdep", "nlme")


@dataclass(frozen=True)
class Sides:
    peer_python: str

    def run(self, side: str, work: str, job: Job) -> Outcome:
        if side in _R_PEERS:
            command = ["Rscript", "--vanilla", str(Path(__file__).with_name("r_peers.R"))]
        elif side == OURS:
            command = [sys.executable, "-m", f"{__package__}.ours"]
        else:
            command = [self.peer_python, "-m", f"{__package__}.python_peers"]
        with tempfile.TemporaryDirectory() as folder:
            job.write(Path(folder))
            _output(side, [*command, work, folder])
            return Outcome.read(Path(folder) / "outcome.bin")

    def version(self, peer: str) -> str:
        if peer in _R_PEERS:
            return _output(peer, ["Rscript", "--vanilla", "-e", f"cat(format(packageVersion('{peer}')))"])
        return _output(peer, [self.peer_python, "-c", f"import importlib.metadata as m; print(m.version('{peer}'))"])


def _output(side: str, command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{side} stopped with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()
