"""Small seeded data sets for the algorithms' tests."""

import numpy as np
from qgis_layers import ORIGIN, save_points, save_polygon, save_raster, square

SIDE = 400.0


def wave(xy):
    """A smooth pattern over the square field, from about 2 to 8."""
    east, north = ((np.asarray(xy) - ORIGIN) / SIDE).T
    return 5 + 2 * np.sin(5 * east) + np.cos(4 * north + east)


def slope(xy):
    east, north = ((np.asarray(xy) - ORIGIN) / SIDE).T
    return 20 + 6 * north + 2 * np.sin(7 * east)


def scattered(count=150, seed=0):
    """Positions, with the variables z and w."""
    random = np.random.default_rng(seed)
    xy = ORIGIN + random.uniform(0, SIDE, (count, 2))
    return xy, {"z": wave(xy) + random.normal(0, 0.2, count), "w": slope(xy) + random.normal(0, 0.3, count)}


def save_survey(folder, count=150, seed=0, name="survey"):
    return save_points(folder / f"{name}.gpkg", *scattered(count, seed))


def save_square(folder):
    return save_polygon(folder / "square.gpkg", square(0, 0, SIDE))


def cell_centres(cell):
    """Rows × columns × 2, over the square field."""
    steps = np.arange(cell / 2, SIDE, cell)
    return ORIGIN + np.stack(np.meshgrid(steps, steps[::-1]), axis=-1)


def cells_of(pattern, cell=10.0):
    centres = cell_centres(cell)
    return pattern(centres.reshape(-1, 2)).reshape(centres.shape[:2])


def save_cells(path, cells, cell=10.0, **options):
    return save_raster(path, cells, ORIGIN[0], ORIGIN[1] + SIDE, cell, **options)


def save_pattern(path, pattern, cell=10.0, **options):
    return save_cells(path, cells_of(pattern, cell), cell, **options)
