"""Reads a raster whose bands are realisations, one band at a time, and the polygons to add them up over."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsGeometry

from ...spatialcore.arrays import Floats, Integers
from ...spatialcore.errors import DataError, about
from ...spatialcore.grid import Grid
from ...spatialcore.language import tr
from ...spatialcore.outline import Outline
from ...spatialcore.progress import Progress
from ..outputs.polygons import class_polygons
from ..parameters import BOUNDARY
from .bands import Band, open_bands, raster_layers
from .boundary import outline_of, read_polygons, require_overlap
from .frame import Frame
from .surfaces import frame_for, metric_grid, resampled
from .vectors import VectorInput, open_vector

if TYPE_CHECKING:
    from ..run import Run


@dataclass(frozen=True)
class Realisations:
    bands: list[Band]
    frame: Frame
    grid: Grid

    @property
    def subject(self) -> str:
        return tr("Raster '{layer}'", layer=self.bands[0].layer_name)

    def surfaces(self, progress: Progress) -> Iterator[Floats]:
        for index, (band, part) in enumerate(zip(self.bands, progress.split(*[1] * len(self.bands)))):
            yield resampled(band, self.grid, self.frame, part.quiet() if index else part)

    def companion(self, run: Run, name: str, progress: Progress) -> Floats:
        """A raster of one band, on the same grid."""
        other = read_realisations(run, name, progress, like=self)
        if len(other.bands) > 1:
            raise DataError(
                tr("The raster has {count} bands, and one is needed.", count=len(other.bands)),
                tr("Take that band out with Rearrange bands."),
                other.subject,
            )
        return next(other.surfaces(progress))


@dataclass(frozen=True)
class Areas:
    """Without a layer, the one outline is that of the cells that have values."""

    outlines: list[Outline]
    layer: VectorInput | None = None
    ids: Integers | None = None


def read_realisations(run: Run, name: str, progress: Progress, like: Realisations | None = None) -> Realisations:
    bands = open_bands(run, raster_layers(run, name), progress, (like.grid.corners, like.frame.crs) if like else None)
    if like:
        return Realisations(bands, like.frame, like.grid)
    with about(bands[0].subject):
        frame = frame_for(run, bands[0], progress)
        return Realisations(bands, frame, metric_grid(bands[0], frame))


def read_areas(run: Run, over: Realisations, progress: Progress) -> Areas:
    """Each polygon of BOUNDARY on its own."""
    if not run.given(BOUNDARY):
        known = np.isfinite(next(over.surfaces(progress.quiet())))
        return Areas([outline_of(class_polygons(known, over.grid, progress)[1])])
    layer = open_vector(run, BOUNDARY)
    shapes = read_polygons(run, layer, progress, over.frame)[0]
    whole = QgsGeometry.unaryUnion(list(shapes.values()))
    with about(layer.subject()):
        require_overlap(outline_of(whole), over.grid.corners)
    if (twice := 1 - whole.area() / sum(shape.area() for shape in shapes.values())) > 1e-3:
        progress.about(layer.subject()).warn(
            tr("The polygons overlap, so {share:.1%} of the total is counted twice.", share=twice)
        )
    return Areas([outline_of(shape) for shape in shapes.values()], layer, np.array(list(shapes)))
