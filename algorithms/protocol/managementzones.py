"""Management zones, in one step."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...spatialcore.language import tr
from .. import parameters as p
from .. import zone_parameters as z
from ..base import FieldStatAlgorithm

if TYPE_CHECKING:
    from ...spatialcore.protocol import ProtocolSettings
    from ..run import Run

CLEANING = "CLEANING"
ZEROS = "ZEROS"
DEVIATIONS = "DEVIATIONS"
OUTPUT_SURFACES = "OUTPUT_SURFACES"
OUTPUT_BOUNDARY = "OUTPUT_BOUNDARY"
OUTPUT_FLAGGED = "OUTPUT_FLAGGED"


class ManagementZones(FieldStatAlgorithm):
    def displayName(self) -> str:
        return tr("Management zones")

    def help(self) -> list[str]:
        return [
            tr(
                "Goes from raw layers to management zones in one step. Give it yield, conductivity or soil points, "
                "and any rasters, in any CRS, and name the fields to use. Everything else is taken from the data."
            ),
            tr(
                "It removes gross errors, cleans dense sensor data, and only flags what is atypical among soil "
                "samples. It then kriges each variable, combines the maps into spatial principal components, "
                "classifies them with fuzzy k-means, and smooths the classes into polygons."
            ),
            tr("Zone 1 has the lowest mean of the first variable that you name. The report shows every step."),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layers(p.LAYERS, tr("Point layers and rasters"), p.ANY_LAYER),
            p.text(
                p.FIELDS,
                tr("Fields to use, joined by semicolons"),
                tip=tr("For example yield;ec. Each is taken from every layer that has it. Rasters need no name."),
            ),
            p.boundary(tip=tr("Polygons in any CRS. Without it, a boundary is drawn around the points.")),
            z.class_count(),
            z.minimum_area(),
            p.cell_size(),
            *p.advanced(
                p.choice(
                    CLEANING,
                    tr("Atypical values"),
                    ["auto", "remove", "flag"],
                    tip=tr("'auto' removes them from dense sensor data, and flags them among sparse samples."),
                ),
                p.flag(ZEROS, tr("Zeros in sensor data are failed readings"), True),
                p.edge_strip(),
                p.number(DEVIATIONS, tr("Deviations from the centre"), 3.0, least=0),
                p.neighbour_distance(),
                z.variance_kept(),
                *z.class_search(),
                *z.class_filter(),
                p.strays(),
                p.seed(),
            ),
            *z.zone_outputs(),
            p.raster_output(OUTPUT_SURFACES, tr("Maps of the variables"), optional=True),
            p.layer_output(OUTPUT_FLAGGED, tr("Removed and flagged points"), p.POINTS, optional=True, usual=False),
            p.layer_output(OUTPUT_BOUNDARY, tr("Boundary used"), p.POLYGONS, optional=True, usual=False),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...spatialcore.protocol import management_zones
        from ..inputs.boundary import read_boundary
        from ..inputs.layers import read_layers
        from ..outputs.outline import write_outline
        from ..outputs.rasters import write_surfaces
        from ..outputs.screened import write_flagged
        from ..outputs.zones import write_zones
        from ..reports.protocol import tell_steps
        from ..reports.zones import tell_zones

        settings = _settings(run)
        reading, computing, drawing, writing, flagging = run.progress.split(4, 14, 1, 1, 1)
        layers = read_layers(run, reading)
        frame = layers.frame
        result = management_zones(layers.variables, read_boundary(run, frame, reading), settings, computing)
        shapes = write_zones(run, result.zone_map, result.statistics, result.outline, frame, drawing)
        surfaces = {name: surface.values for name, surface in result.surfaces.items()}
        write_surfaces(run, OUTPUT_SURFACES, result.grid, frame.crs, surfaces, writing, title=", ".join(surfaces))
        write_flagged(run, OUTPUT_FLAGGED, layers, result.cleanings, flagging)
        if result.outline:
            write_outline(run, OUTPUT_BOUNDARY, result.outline, frame)
        tell_zones(run.report.section(tr("The zones")), result.zone_map, shapes, result.statistics, result.outline)
        tell_steps(run.report, result, layers.samples)
        return {p.ZONE_COUNT: len(shapes)}


def _settings(run: Run) -> ProtocolSettings:
    from ...spatialcore.protocol import ProtocolSettings

    return ProtocolSettings(
        cell_size=run.length(p.CELL_SIZE),
        cleaning=run.choice(CLEANING),
        zeros=run.flag(ZEROS),
        edge_width=run.number(p.EDGE),
        deviations=run.number(DEVIATIONS),
        distance=run.length(p.DISTANCE),
        variance_share=run.number(z.VARIANCE) / 100,
        filter=run.choice(z.FILTER),
        window=run.integer(z.WINDOW),
        minimum_area=z.read_minimum_area(run),
        **z.read_classification(run),
    )
