"""Makes layers for the algorithms, and reads their results back with GDAL alone."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

UTM = 32721
ORIGIN = np.array([340_000.0, 5_810_000.0])
_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON"}
_FIELD_TYPES = {str: ogr.OFTString, int: ogr.OFTInteger64, float: ogr.OFTReal}


def reference(epsg):
    if epsg is None:
        return None
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def transformed(xy, source, target):
    return np.array(osr.CoordinateTransformation(reference(source), reference(target)).TransformPoints(xy))[:, :2]


def save_features(path, geometries, columns=None, epsg=UTM):
    """`geometries` are WKT or None; None in a column is NULL."""
    columns = {name: list(np.asarray(values, dtype=object)) for name, values in (columns or {}).items()}
    shapes = [wkt and ogr.CreateGeometryFromWkt(wkt) for wkt in geometries]
    kinds = {shape.GetGeometryType() for shape in shapes if shape}
    dataset = ogr.GetDriverByName(_DRIVERS[Path(path).suffix]).CreateDataSource(str(path))
    layer = dataset.CreateLayer(Path(path).stem, reference(epsg), max(kinds, default=ogr.wkbPoint))
    for name, values in columns.items():
        kind = next((type(value) for value in values if value is not None), float)
        layer.CreateField(ogr.FieldDefn(name, _FIELD_TYPES.get(kind, ogr.OFTReal)))
    layer.StartTransaction()
    for row, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(shape and ogr.ForceTo(shape, layer.GetGeomType()))
        for index, values in enumerate(columns.values()):
            if values[row] is not None:
                feature.SetField(index, values[row])
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return Path(path)


def point_texts(xy):
    return [f"POINT ({x!r} {y!r})" for x, y in np.asarray(xy, dtype=float).tolist()]


def save_points(path, xy, columns=None, epsg=UTM):
    return save_features(path, point_texts(xy), columns, epsg)


def polygon_text(*rings):
    closed = (np.vstack([ring, np.asarray(ring)[:1]]).astype(float).tolist() for ring in rings)
    return "POLYGON (" + ", ".join("(" + ", ".join(f"{x!r} {y!r}" for x, y in ring) + ")" for ring in closed) + ")"


def save_polygon(path, *rings, epsg=UTM):
    return save_features(path, [polygon_text(*rings)], epsg=epsg)


def square(west, south, side):
    return ORIGIN + np.array([west, south]) + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def save_raster(path, bands, west, north, cell, epsg=UTM, no_data=None, kind=gdal.GDT_Float64, scale=None, offset=None):
    bands = np.asarray(bands, dtype=float)
    bands = bands[None] if bands.ndim == 2 else bands
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), bands.shape[2], bands.shape[1], len(bands), kind)
    dataset.SetGeoTransform((west, cell, 0, north, 0, -cell))
    if epsg:
        dataset.SetSpatialRef(reference(epsg))
    for number, cells in enumerate(bands, start=1):
        band = dataset.GetRasterBand(number)
        band.WriteArray(cells)
        for setter, value in ((band.SetNoDataValue, no_data), (band.SetScale, scale), (band.SetOffset, offset)):
            if value is not None:
                setter(value)
    return Path(path)


@dataclass
class Features:
    geometries: list
    columns: dict
    epsg: int

    def __len__(self):
        return len(self.geometries)

    def __getitem__(self, name):
        """Numbers as floats with NaN for NULL; text as objects."""
        values = self.columns[name]
        return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else float)

    @property
    def xy(self):
        return np.array([shape.GetPoint_2D() if shape else (np.nan, np.nan) for shape in self.geometries])


def _epsg(crs):
    return int(crs.GetAuthorityCode(None) or 0) if crs else 0


def load_features(path):
    dataset = ogr.Open(str(path))
    layer = dataset.GetLayer()
    features = list(layer)
    geometries = [feature.GetGeometryRef() and feature.GetGeometryRef().Clone() for feature in features]
    columns = {field.name: [feature.GetField(field.name) for feature in features] for field in layer.schema}
    return Features(geometries, columns, _epsg(layer.GetSpatialRef()))


@dataclass
class Raster:
    bands: np.ndarray
    names: list
    corner: tuple
    epsg: int

    @property
    def cells(self):
        return self.bands[0]

    @property
    def centres(self):
        """Rows × columns × 2."""
        rows, columns = np.indices(self.cells.shape) + 0.5
        return np.stack([self.corner[0] + columns * self.corner[1], self.corner[3] + rows * self.corner[5]], axis=-1)

    def at(self, xy):
        columns, rows = ((xy - (self.corner[0], self.corner[3])) / (self.corner[1], self.corner[5])).astype(int).T
        return self.cells[rows, columns]


def load_raster(path):
    """NoData comes as NaN."""
    dataset = gdal.Open(str(path))
    bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
    cells = [np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray().astype(float), np.nan) for band in bands]
    names = [band.GetDescription() for band in bands]
    return Raster(np.array(cells), names, dataset.GetGeoTransform(), _epsg(dataset.GetSpatialRef()))
