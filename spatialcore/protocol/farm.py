"""The protocol for each field of a farm on its own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DataError
from ..execution import Executor, Threads
from ..grid import Grid
from ..language import tr
from ..limits import MAX_CELLS_IN_MEMORY
from ..outline import Outline
from ..progress import UNWATCHED, Progress
from ..variogram.fit import MIN_POINTS
from .layout import usual_cell_size
from .settings import ProtocolSettings
from .steps import ManagementZones, management_zones
from .variables import PointVariable, RasterVariable, Variable, subject_of


@dataclass(frozen=True, eq=False)
class FarmField:
    """`variables` are cut to the field. It ends with either `zones` or the `failure` that prevented them."""

    name: str
    outline: Outline
    variables: tuple[Variable, ...] = ()
    zones: ManagementZones | None = None
    failure: str = ""

    @property
    def subject(self) -> str:
        return tr("Field '{name}'", name=self.name)


def zone_farm(
    variables: Sequence[Variable],
    outlines: Mapping[str, Outline],
    settings: ProtocolSettings | None = None,
    executor: Executor | None = None,
    progress: Progress = UNWATCHED,
) -> list[FarmField]:
    """Each field uses only the data inside it, and the variables of which it has enough. All share one cell size."""
    settings = settings or ProtocolSettings()
    cell_size = settings.cell_size or usual_cell_size(
        variables, float(np.median([each.area for each in outlines.values()])), progress
    )
    cut: list[FarmField] = []

    def tasks() -> Iterator[FarmField]:
        for name, outline in outlines.items():
            cut.append(_cut(FarmField(name, outline), variables, cell_size, progress.split(0, 1)[0]))
            yield cut[-1]

    shared = replace(settings, cell_size=cell_size)
    outcomes = list((executor or Threads()).map(zone_field, shared, tasks(), progress, count=len(outlines)))
    fields = [replace(field, zones=zones, failure=failure) for field, (zones, failure) in zip(cut, outcomes)]
    if not any(field.zones for field in fields):
        raise DataError(tr("No field could be zoned."), fields[0].failure, fields[0].subject)
    for field in (field for field in fields if field.failure):
        progress.about(field.subject).warn(tr("It was left without zones.") + f" {field.failure}")
    return fields


def zone_field(settings: ProtocolSettings, field: FarmField, progress: Progress) -> tuple[ManagementZones | None, str]:
    if field.failure:
        return None, field.failure
    try:
        return management_zones(field.variables, field.outline, settings, progress.about(field.subject)), ""
    except DataError as error:
        return None, str(error).removeprefix(f"{field.subject}. ")


def _cut(field: FarmField, variables: Sequence[Variable], cell_size: float, progress: Progress) -> FarmField:
    try:
        grid = Grid.covering(field.outline.bounds, cell_size, MAX_CELLS_IN_MEMORY)
    except DataError as error:
        return replace(field, failure=str(error))
    parts = {each.name: _part(each, field, grid, progress) for each in variables}
    found = tuple(part for part in parts.values() if part)
    if not found:
        return replace(field, failure=tr("Almost no data lies inside it. Check the polygon, or add its data."))
    if lacking := [name for name, part in parts.items() if not part]:
        progress.about(field.subject).warn(
            tr("It has too little data of {names}, which did not shape its zones.", names=", ".join(lacking))
        )
    return replace(field, variables=found)


def _part(variable: Variable, field: FarmField, grid: Grid, progress: Progress) -> Variable | None:
    progress.check()
    subject = f"{field.subject}. {subject_of(variable)}"
    if isinstance(variable, PointVariable):
        near = np.flatnonzero(((variable.xy >= grid.corners[0]) & (variable.xy <= grid.corners[1])).all(axis=1))
        rows = near[field.outline.contains(variable.xy[near])]
        return (
            PointVariable(variable.name, variable.xy[rows], variable.values[rows], subject)
            if len(rows) >= MIN_POINTS
            else None
        )
    try:
        cells = variable.on_grid(grid, progress)
    except DataError:
        return None
    covers = np.isfinite(cells[field.outline.mask(grid)]).any()
    return replace(RasterVariable.from_array(variable.name, grid, cells), subject=subject) if covers else None
