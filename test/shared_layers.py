"""The shared tables as layers, imported as a user would."""

from qgis_runs import run
from shared_data import shared_path

_CRS = {"wheat": "EPSG:32721", "barley": "EPSG:32720", "meuse": "EPSG:28992", "cordoba": "EPSG:32720"}


def shared_layer(name, folder, crs=None):
    source = shared_path(f"data/{name}")
    path = folder / f"{source.stem}.gpkg"
    crs = crs or ("EPSG:4326" if "lonlat" in name else _CRS[source.parent.name])
    run("importpoints", INPUT=source, CRS=crs, OUTPUT=path)
    return path
