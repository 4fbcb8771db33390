"""How results look in QGIS: applied when they load, and saved beside files for whoever opens them later."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Union

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsPalettedRasterRenderer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsReadWriteContext,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSimpleFillSymbolLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ..spatialcore.language import tr
from . import palette


class Category(NamedTuple):
    value: Any
    label: str
    colour: str


@dataclass(frozen=True)
class Ramp:
    """A continuous variable: the first band of a raster, or `field` of a vector layer."""

    low: float
    high: float
    colours: Sequence[str] = palette.VALUES
    field: str = ""

    def renderer(self, layer: QgsMapLayer) -> Any:
        high = self.high if self.high > self.low else self.low + (abs(self.low) or 1.0) * 1e-3
        if isinstance(layer, QgsRasterLayer):
            return self._raster_renderer(layer, high)
        count = len(self.colours)
        edges = [self.low + (high - self.low) * index / count for index in range(count + 1)]
        labels = [f"{low:.4g} – {top:.4g}" for low, top in zip(edges, edges[1:])]
        labels[0], labels[-1] = f"< {edges[1]:.4g}", f"> {edges[-2]:.4g}"
        edges[0], edges[-1] = -1e300, 1e300
        ranges = [
            QgsRendererRange(low, top, _symbol(layer, colour), label)
            for low, top, colour, label in zip(edges, edges[1:], self.colours, labels)
        ]
        return QgsGraduatedSymbolRenderer(self.field, ranges)

    def _raster_renderer(self, layer: QgsRasterLayer, high: float) -> Any:
        stops = [(index / (len(self.colours) - 1), QColor(colour)) for index, colour in enumerate(self.colours)]
        gradient = QgsGradientColorRamp(stops[0][1], stops[-1][1], False, [QgsGradientStop(*at) for at in stops[1:-1]])
        function = QgsColorRampShader(self.low, high, gradient)
        values = [(self.low + (high - self.low) * share, colour) for share, colour in stops]
        function.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(at, colour, f"{at:.4g}") for at, colour in values]
        )
        shader = QgsRasterShader(self.low, high)
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(self.low)
        renderer.setClassificationMax(high)
        return renderer


@dataclass(frozen=True)
class Categories:
    """Classes: the first band of a raster, or `field` of a vector layer."""

    categories: Sequence[Category]
    field: str = ""

    def renderer(self, layer: QgsMapLayer) -> Any:
        if isinstance(layer, QgsRasterLayer):
            classes = [
                QgsPalettedRasterRenderer.Class(at, QColor(colour), label) for at, label, colour in self.categories
            ]
            return QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes)
        drawn = [QgsRendererCategory(value, _symbol(layer, colour), label) for value, label, colour in self.categories]
        return QgsCategorizedSymbolRenderer(self.field, drawn)


@dataclass(frozen=True)
class Hollow:
    """Polygons that must not hide what lies inside them."""

    def renderer(self, layer: QgsMapLayer) -> Any:
        symbol = _symbol(layer, "transparent")
        symbol.symbolLayer(0).setStrokeWidth(0.6)
        return QgsSingleSymbolRenderer(symbol)


Style = Union[Ramp, Categories, Hollow]


def zone_categories(zones: Sequence[int]) -> list[Category]:
    colours = palette.spread(palette.ZONES, len(zones))
    return [Category(int(zone), tr("Zone {zone}", zone=zone), colour) for zone, colour in zip(zones, colours)]


def _symbol(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(QColor(colour))
    outlined = isinstance(symbol.symbolLayer(0), QgsSimpleFillSymbolLayer) or layer.featureCount() < 2000
    symbol.symbolLayer(0).setStrokeColor(QColor(palette.INK if outlined else "transparent"))
    return symbol


@dataclass(frozen=True)
class Presentation:
    """The name and look of one finished layer. `location` is what the algorithm returns for it."""

    location: str
    title: str
    style: Style | None
    raster: bool
    has_style_file: bool = True
    """False where another output has the same name but for its suffix, and so the same style file."""

    def arrange(self, context: QgsProcessingContext) -> None:
        """Call on the main thread."""
        if context.willLoadLayerOnCompletion(self.location):
            details = context.layerToLoadOnCompletionDetails(self.location)
            if self.title:
                details.name = self.title
            if self.style:
                details.setPostProcessor(_Styler(self.style))
        if self.style and self.has_style_file and Path(self.location).is_absolute():
            self._save_beside_file(self.style)

    def _save_beside_file(self, style: Style) -> None:
        layer = QgsRasterLayer(self.location) if self.raster else QgsVectorLayer(self.location, "", "ogr")
        if not (layer.isValid() and layer.isSpatial()):
            return
        layer.setRenderer(style.renderer(layer))
        document = QDomDocument("qgis")
        layer.exportNamedStyle(document, QgsReadWriteContext(), QgsMapLayer.StyleCategory.Symbology)
        with suppress(OSError):  # a style file that is read-only is one that the user wants to keep
            Path(self.location).with_suffix(".qml").write_text(document.toString(), encoding="utf-8")


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half alive, and would call a Python half that has been collected.
    _alive: ClassVar[list[_Styler]] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style
        self._alive.append(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        if layer.isSpatial():
            layer.setRenderer(self.style.renderer(layer))
            layer.triggerRepaint()
