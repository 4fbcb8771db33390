"""Predicting one variable with the help of a second: at points of its own, or known at every target."""

from .benefit import Benefit, measure_benefit
from .collocated import CollocatedCokriging, markov_model
from .file import CoregionalisationFile, read_coregionalisation, write_coregionalisation
from .fit import fit_coregionalisation
from .model import Coregionalisation, SharedStructure, Sills
from .predictor import Cokriging

__all__ = [
    "Benefit",
    "Cokriging",
    "CollocatedCokriging",
    "Coregionalisation",
    "CoregionalisationFile",
    "SharedStructure",
    "Sills",
    "fit_coregionalisation",
    "markov_model",
    "measure_benefit",
    "read_coregionalisation",
    "write_coregionalisation",
]
