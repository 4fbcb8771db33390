"""The parameters that give cokriging its secondary variable, and the name of its model file."""

from __future__ import annotations

from typing import Any

from ..spatialcore.language import tr
from . import parameters as p

COREGIONALISATION = "COREGIONALISATION"
SECONDARY = "SECONDARY"
SECONDARY_FIELD = "SECONDARY_FIELD"
SECONDARY_RASTER = "SECONDARY_RASTER"


def secondary_parameters() -> list[Any]:
    return [
        p.points(
            SECONDARY,
            tr("Secondary points"),
            optional=True,
            tip=tr("May be the samples' own layer, which is also taken if this is empty."),
        ),
        p.field(SECONDARY_FIELD, tr("Secondary variable"), SECONDARY, optional=True),
        p.raster(SECONDARY_RASTER, tr("Secondary raster"), optional=True, tip=tr("Instead of secondary points.")),
    ]
