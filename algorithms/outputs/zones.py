"""Writes a zone map as polygons and as a raster."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...spatialcore.language import tr
from ...spatialcore.outline import Outline
from ...spatialcore.progress import Progress
from ...spatialcore.zones import ZoneStatistics
from ...spatialcore.zones.finishing import HECTARE, ZoneMap
from ..inputs.boundary import geometry_of, polygonal
from ..inputs.frame import Frame
from ..parameters import OUTPUT, OUTPUT_RASTER
from ..styles import Categories, zone_categories
from .features import Layout, fields_for, write_records
from .fields import attribute_list
from .polygons import class_polygons
from .rasters import write_classes

if TYPE_CHECKING:
    from ..run import Run


def write_zones(
    run: Run, zone_map: ZoneMap, statistics: ZoneStatistics, outline: Outline | None, frame: Frame, progress: Progress
) -> dict[int, QgsGeometry]:
    """One multipolygon for each zone in OUTPUT, and the cells in OUTPUT_RASTER. Returns the polygons."""
    tracing, writing, rasterising = progress.split(4, 1, 1)
    tracing.stage(tr("Drawing the polygons"))
    shapes = zone_polygons(zone_map, outline, tracing)
    write_zone_polygons(run, list(shapes.values()), zone_columns(shapes, statistics), frame, writing)
    categories, title = zone_categories(list(shapes)), tr("Management zones")
    labels = zone_map.labels
    write_classes(run, OUTPUT_RASTER, zone_map.grid, frame.crs, "zone", labels, categories, rasterising, title=title)
    return shapes


def write_zone_polygons(
    run: Run, shapes: Sequence[QgsGeometry], columns: Mapping[str, Any], frame: Frame, progress: Progress
) -> None:
    records = zip(shapes, map(list, zip(*map(attribute_list, columns.values()))))
    layout = Layout(QgsWkbTypes.Type.MultiPolygon, frame.crs, fields_for(columns))
    style = Categories(zone_categories(np.unique(columns["zone"]).tolist()), "zone")
    write_records(run, OUTPUT, layout, records, len(shapes), progress, title=tr("Management zones"), style=style)


def zone_columns(shapes: Mapping[int, QgsGeometry], statistics: ZoneStatistics) -> dict[str, Any]:
    columns = {
        "zone": np.array(list(shapes)),
        "area_ha": np.array([shape.area() / HECTARE for shape in shapes.values()]),
    }
    for name, variable in statistics.variables.items():
        means = dict(zip(statistics.zones.tolist(), variable.means))
        columns[f"{name}_mean"] = np.array([means.get(zone, np.nan) for zone in shapes])
    return columns


def zone_polygons(zone_map: ZoneMap, outline: Outline | None, progress: Progress) -> dict[int, QgsGeometry]:
    shapes = class_polygons(zone_map.covering, zone_map.grid, progress)
    if outline:
        boundary = geometry_of(outline.polygons)
        shapes = {zone: polygonal(shape.intersection(boundary)) for zone, shape in shapes.items()}
    return {zone: shape for zone, shape in shapes.items() if shape.area() > 0}
