"""Writes a zone map as polygons and as a raster."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsWkbTypes

from ...spatialcore.errors import DataError
from ...spatialcore.language import tr
from ...spatialcore.outline import Outline
from ...spatialcore.progress import Progress
from ...spatialcore.zones import ZoneStatistics
from ...spatialcore.zones.finishing import HECTARE, ZoneMap
from ..gdal_calls import gdal_failures, made, memory_raster, wkt_of
from ..inputs.boundary import geometry_of, polygonal
from ..inputs.frame import Frame
from ..parameters import OUTPUT, OUTPUT_RASTER
from ..styles import Categories, zone_categories
from .features import Layout, fields_for, write_records
from .fields import attribute_list
from .rasters import write_classes

if TYPE_CHECKING:
    from ..run import Run


def write_zones(
    run: Run, zone_map: ZoneMap, statistics: ZoneStatistics, outline: Outline | None, frame: Frame, progress: Progress
) -> dict[int, QgsGeometry]:
    """One multipolygon for each zone in OUTPUT, and the cells in OUTPUT_RASTER. Returns the polygons."""
    tracing, writing, rasterising = progress.split(4, 1, 1)
    tracing.stage(tr("Drawing the polygons"))
    shapes = zone_polygons(zone_map, outline, frame, tracing)
    columns = zone_columns(shapes, statistics)
    categories, title = zone_categories(list(shapes)), tr("Management zones")
    records = zip(shapes.values(), map(list, zip(*map(attribute_list, columns.values()))))
    layout = Layout(QgsWkbTypes.Type.MultiPolygon, frame.crs, fields_for(columns))
    write_records(run, OUTPUT, layout, records, len(shapes), writing, title=title, style=Categories(categories, "zone"))
    labels = zone_map.labels
    write_classes(run, OUTPUT_RASTER, zone_map.grid, frame.crs, "zone", labels, categories, rasterising, title=title)
    return shapes


def zone_columns(shapes: Mapping[int, QgsGeometry], statistics: ZoneStatistics) -> dict[str, Any]:
    columns = {
        "zone": np.array(list(shapes)),
        "area_ha": np.array([shape.area() / HECTARE for shape in shapes.values()]),
    }
    for name, variable in statistics.variables.items():
        means = dict(zip(statistics.zones.tolist(), variable.means))
        columns[f"{name}_mean"] = np.array([means.get(zone, np.nan) for zone in shapes])
    return columns


def zone_polygons(
    zone_map: ZoneMap, outline: Outline | None, frame: Frame, progress: Progress
) -> dict[int, QgsGeometry]:
    boundary = geometry_of(outline.polygons) if outline else None
    shapes = {}
    for zone, patches in sorted(_patches(zone_map, frame, progress).items()):
        progress.check()
        # Cells that meet at a corner can give a ring that touches itself.
        shape = QgsGeometry.unaryUnion(
            [patch if patch.isGeosValid() else polygonal(patch.makeValid()) for patch in patches]
        )
        shape = polygonal(shape.intersection(boundary) if boundary else shape)
        if shape.area() > 0:
            shapes[zone] = shape
    return shapes


def _patches(zone_map: ZoneMap, frame: Frame, progress: Progress) -> dict[int, list[QgsGeometry]]:
    def failure(reason: str) -> DataError:
        progress.check()
        return DataError(tr("The zones cannot be drawn ({reason}).", reason=reason), tr("Use a larger cell size."))

    patches = defaultdict(list)
    with gdal_failures(failure):
        raster = memory_raster(zone_map.grid, wkt_of(frame.crs), zone_map.covering)
        band = raster.GetRasterBand(1)
        band.SetNoDataValue(0)
        store = made((ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource(""))
        layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
        layer.CreateField(ogr.FieldDefn("zone", ogr.OFTInteger))
        gdal.Polygonize(band, band.GetMaskBand(), layer, 0, callback=lambda *_: not progress.listener.cancelled())
        for feature in layer:
            patch = QgsGeometry()
            patch.fromWkb(bytes(feature.GetGeometryRef().ExportToWkb()))
            patches[feature.GetField(0)].append(patch)
    return patches
