"""The coregionalisation model file: JSON that people also edit by hand."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..errors import DataError, about
from ..language import tr
from ..transform import BoxCox
from ..variogram import file as variogram_file
from .model import Coregionalisation, SharedStructure, Sills

FORMAT = "fieldstat-coregionalisation"
VERSION = 1

_MAX_BYTES = 1_000_000
_FILE_KEYS = {
    "format": str,
    "version": float,
    "nugget": dict,
    "structures": list,
    "transform": dict,
    "variable": str,
    "secondary_variable": str,
}
_SILL_KEYS = {"primary": float, "secondary": float, "cross": float}


@dataclass(frozen=True)
class CoregionalisationFile:
    """A model of `variable`, after `transform`, and `secondary_variable`."""

    model: Coregionalisation
    transform: BoxCox | None = None
    variable: str = ""
    secondary_variable: str = ""


def read_coregionalisation(path: str | os.PathLike[str]) -> CoregionalisationFile:
    with about(Path(path).name):
        entries = variogram_file.checked_entries(
            _load(Path(path)), _FILE_KEYS, required=("version", "nugget", "structures")
        )
        model = Coregionalisation(_sills(entries["nugget"]), tuple(map(structure_from, entries["structures"])))
        transform = None
        if "transform" in entries:
            transform = BoxCox(
                **variogram_file.checked_entries(entries["transform"], variogram_file.TRANSFORM_KEYS, ("power",))
            )
        return CoregionalisationFile(
            model, transform, entries.get("variable", ""), entries.get("secondary_variable", "")
        )


def write_coregionalisation(path: str | os.PathLike[str], saved: CoregionalisationFile) -> None:
    structures = []
    for part in saved.model.structures:
        entries = {**asdict(part.shape), "partial_sill": asdict(part.sills)}
        if part.shape.ratio == 1:
            del entries["azimuth"], entries["ratio"]
        structures.append({key: value for key, value in entries.items() if value is not None})
    extras = {
        "variable": saved.variable,
        "secondary_variable": saved.secondary_variable,
        "transform": saved.transform and asdict(saved.transform),
    }
    content = {"format": FORMAT, "version": VERSION, "nugget": asdict(saved.model.nugget), "structures": structures}
    content.update({key: value for key, value in extras.items() if value})
    try:
        Path(path).write_text(json.dumps(content, indent=2, ensure_ascii=False, default=float) + "\n", encoding="utf-8")
    except OSError as error:
        raise DataError(
            tr("The model file cannot be written to {path} ({reason}).", path=path, reason=error.strerror),
            tr("Choose a folder that exists and that you may write to."),
        ) from error


def _load(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            raw = stream.read(_MAX_BYTES)
    except OSError as error:
        raise DataError(
            tr("The model file cannot be opened ({reason}).", reason=error.strerror), tr("Check its name and folder.")
        ) from error
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    try:
        content = json.loads(text, parse_int=float, object_pairs_hook=variogram_file.without_repeats)
    except (json.JSONDecodeError, RecursionError) as error:
        if FORMAT in text and isinstance(error, json.JSONDecodeError):
            raise DataError(
                tr("The model file is damaged at line {line}, column {column}.", line=error.lineno, column=error.colno),
                tr("Look there for a missing comma, quote or bracket, or a decimal comma."),
            ) from error
        content = None
    found = content.get("format") if isinstance(content, dict) else None
    if found != FORMAT:
        raise DataError(
            tr("This file holds the variogram of one variable, and cokriging needs a model of two.")
            if found == variogram_file.FORMAT
            else tr("This is not a FieldStat coregionalisation model file."),
            tr("Choose a file saved by Cokriging, whose format is '{format}', or leave it out.", format=FORMAT),
        )
    if isinstance(content.get("version"), float) and content["version"] != VERSION:
        raise DataError(
            tr(
                "The model file is of version {version:g}, which this FieldStat cannot read.",
                version=content["version"],
            ),
            tr("Update FieldStat, or leave the file out to have a model fitted."),
        )
    return content


def _sills(content: dict[str, Any]) -> Sills:
    return Sills(**variogram_file.checked_entries(content, _SILL_KEYS, required=tuple(_SILL_KEYS)))


def structure_from(content: Any) -> SharedStructure:
    variogram_file.require_type("structures", content, dict)
    shape = variogram_file.structure_from({**content, "partial_sill": 1.0})
    if not isinstance(content.get("partial_sill"), dict):
        raise DataError(
            tr("A structure of the model file lacks its three sills."),
            tr("Give 'partial_sill' the values 'primary', 'secondary' and 'cross', in curly brackets."),
        )
    return SharedStructure(shape, _sills(content["partial_sill"]))
