"""FieldStat: spatial statistics of fields and soils for QGIS Processing."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import FieldStatPlugin

    return FieldStatPlugin()
