"""Writes a triangular mesh as polygons."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsWkbTypes

from ...spatialcore.language import tr
from ...spatialcore.progress import Progress
from ...spatialcore.spde import Mesh
from ..inputs.boundary import geometry_of
from ..inputs.frame import Frame
from ..styles import Hollow
from .features import Layout, write_records
from .fields import new_field

if TYPE_CHECKING:
    from ..run import Run


def write_mesh(run: Run, name: str, mesh: Mesh, frame: Frame, progress: Progress) -> None:
    """Each triangle has the length of its longest side."""
    corners = mesh.nodes[mesh.triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    layout = Layout(QgsWkbTypes.Type.MultiPolygon, frame.crs, [new_field("edge_m", float)])
    records = ((geometry_of([[ring]]), [side]) for ring, side in zip(corners, longest.tolist()))
    write_records(run, name, layout, records, len(corners), progress, title=tr("Mesh"), style=Hollow())
