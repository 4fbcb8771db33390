"""spatialcore's side of each work."""

from __future__ import annotations

from functools import partial

import numpy as np

from spatialcore.autocorrelation import distance_weights, global_tests, local_moran
from spatialcore.kriging import Kriging
from spatialcore.likelihood import fit_likelihood
from spatialcore.variogram.empirical import empirical_variogram
from spatialcore.variogram.model import CovarianceModel, Structure

from .job import Computation, Floats, Job, serve


def local(job: Job) -> Computation:
    def compute() -> list[Floats]:
        found = local_moran(job.values, distance_weights(job.xy, job.settings["distance"]))
        return [found.local_i, found.z]

    return compute


def permutations(job: Job) -> Computation:
    weights = distance_weights(job.xy, job.settings["distance"])

    def compute() -> Floats:
        moran = global_tests(job.values, weights, permutations=int(job.settings["permutations"])).moran
        return np.append(moran.statistic, moran.shuffled)

    return compute


def variogram(job: Job) -> Computation:
    def compute() -> list[Floats]:
        found = empirical_variogram(job.xy, job.values, cutoff=job.settings["cutoff"], lags=int(job.settings["lags"]))
        return [found.pairs.astype(float), found.distances, found.semivariances]

    return compute


def kriging(neighbourhood: str, job: Job) -> Computation:
    settings = job.settings
    model = CovarianceModel(
        settings["nugget"], (Structure("exponential", settings["partial_sill"], settings["range"]),)
    )
    method = Kriging(model, neighbourhood=neighbourhood, neighbours=int(settings.get("neighbours", 0)))

    def compute() -> list[Floats]:
        found = method.fit(job.xy, job.values).predict(job.cells)
        return [found.mean, found.sd**2]

    return compute


def likelihood(method: str, job: Job) -> Computation:
    neighbours = int(job.settings.get("neighbours", 0)) or None

    def compute() -> list[float]:
        fit = fit_likelihood(job.xy, job.values, method=method, neighbours=neighbours)
        (structure,) = fit.model.structures
        return [fit.loglik, fit.model.nugget, structure.partial_sill, structure.range_parameter]

    return compute


if __name__ == "__main__":
    serve(
        {
            "local": local,
            "permutations": permutations,
            "variogram": variogram,
            "nearest": partial(kriging, "nearest"),
            "auto": partial(kriging, "auto"),
            "all": partial(kriging, "all"),
            "reml": partial(likelihood, "reml"),
            "vecchia": partial(likelihood, "ml"),
        }
    )
