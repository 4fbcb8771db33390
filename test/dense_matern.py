"""The posterior of a Bayesian spatial regression by brute force: dense covariances, on a full three-way grid."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import k1, logsumexp, ndtr


def matern(first, second, reach):
    reduced = np.maximum(np.sqrt(8) * cdist(first, second) / reach, 1e-12)
    return reduced * k1(reduced)


def simulate(count, seed, reach=400.0, noise=0.4):
    """A unit field on a square kilometre, plus 3 + 2 x. The second covariate has no effect."""
    random = np.random.default_rng(seed)
    xy, covariates = random.uniform(0, 1000, (count, 2)), random.normal(size=(count, 2))
    factor = np.linalg.cholesky(matern(xy, xy, reach) + noise**2 * np.eye(count))
    return xy, 3 + 2 * covariates[:, 0] + factor @ random.normal(size=count), covariates


@dataclass
class Dense:
    """A column for each node of the grid. `means` and `variances` are latent, at the targets."""

    logs: np.ndarray
    weights: np.ndarray
    log_evidence: float
    means: np.ndarray
    variances: np.ndarray

    @property
    def nuggets(self):
        return np.exp(self.logs[2])

    @property
    def mean(self):
        return self.means @ self.weights

    def sd(self, noise):
        return np.sqrt((self.variances + noise * self.nuggets + self.means**2) @ self.weights - self.mean**2)

    def below(self, values, noise):
        return ndtr((values[:, None] - self.means) / np.sqrt(self.variances + noise * self.nuggets)) @ self.weights

    def share_below(self, axis, value):
        levels, level = np.unique(self.logs[axis], return_inverse=True)
        upper_ends = levels + (levels[1] - levels[0]) / 2
        return np.interp(np.log(value), upper_ends, np.cumsum(np.bincount(level, self.weights)))


def dense_posterior(xy, values, covariates, targets, their_covariates, priors, correlation=matern, shortest=20.0):
    """The coefficients' prior is part of the covariance, and each node is solved afresh."""
    count, everywhere = len(xy), np.vstack([xy, targets])
    scaled = (np.vstack([covariates, their_covariates]) - covariates.mean(axis=0)) / covariates.std(axis=0)
    trend, centred = 1000 * values.var() * (1 + scaled @ scaled.T), values - values.mean()
    ends = np.linspace(np.log(shortest), np.log(13_000), 25)
    axes = (ends[1:] + ends[:-1]) / 2, np.linspace(-10, 4, 36), np.linspace(-7, 1, 28)
    variance, nugget = (np.exp(grid).ravel() for grid in np.meshgrid(*axes[1:], indexing="ij"))
    densities, means, variances = [], [], []
    for reach in np.exp(axes[0]):
        latent = trend + variance[:, None, None] * correlation(everywhere, everywhere, reach)
        factor = np.linalg.cholesky(latent[:, :count, :count] + nugget[:, None, None] * np.eye(count))
        whitening = np.linalg.inv(factor)
        white, across = whitening @ centred, whitening @ latent[:, :count, count:]
        density = -np.log(np.einsum("gii->gi", factor) * np.sqrt(2 * np.pi)).sum(axis=1) - (white**2).sum(axis=1) / 2
        for scaled_value, power in (
            (-np.log(priors.range_probability) * priors.range / reach, 1.0),
            (-np.log(priors.sd_probability) * np.sqrt(variance) / priors.sd, 0.5),
            (-np.log(priors.nugget_probability) * np.sqrt(nugget) / priors.nugget_sd, 0.5),
        ):
            density += np.log(power * scaled_value) - scaled_value
        densities.append(density)
        means.append(values.mean() + np.einsum("gnt,gn->tg", across, white))
        variances.append((np.einsum("gii->gi", latent)[:, count:] - (across**2).sum(axis=1)).T)
    total, cell = logsumexp(densities), np.prod([axis[1] - axis[0] for axis in axes])
    logs = np.reshape(np.meshgrid(*axes, indexing="ij"), (3, -1))
    return Dense(
        logs, np.exp(np.ravel(densities) - total), total + np.log(cell), np.hstack(means), np.hstack(variances)
    )
