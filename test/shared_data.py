"""Real data and R's results, from the folder `shared` beside the checkout. Tests skip where it is absent."""

import json
from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def shared_table(name):
    """A clean numeric table as a structured array."""
    lines = shared_path(name).read_text().replace('"', "").splitlines()
    return np.genfromtxt(lines, names=True, delimiter="," if name.endswith(".csv") else None)


def positions(table):
    return np.column_stack([table[name] for name in table.dtype.names if name.lower() in ("x", "y")])


def r_results():
    return json.loads(shared_path("reference/results.json").read_text())


def wheat_yield():
    """The raw wheat yield, with positions in UTM 21 S."""
    from pyproj import Transformer

    table = shared_table("data/wheat/yield_lonlat.txt")
    x, y = Transformer.from_crs(4326, 32721, always_xy=True).transform(table["x"], table["y"])
    return np.column_stack([x, y]), table["Rinde"]
