"""PyKrige's and GPBoost's side. Each is imported only when it runs, so that its memory is its own."""

from __future__ import annotations

import numpy as np

from .job import Computation, Floats, Job, serve


def all_points(job: Job) -> Computation:
    from pykrige.ok import OrdinaryKriging

    # PyKrige's exponential range is three times gstat's.
    model = {
        "psill": job.settings["partial_sill"],
        "range": 3 * job.settings["range"],
        "nugget": job.settings["nugget"],
    }

    def compute() -> list[Floats]:
        kriging = OrdinaryKriging(*job.xy.T, job.values, "exponential", model)
        return list(kriging.execute("points", *job.cells.T))

    return compute


def vecchia(job: Job) -> Computation:
    from gpboost import GPModel

    def compute() -> Floats:
        model = GPModel(
            gp_coords=job.xy,
            cov_function="exponential",
            gp_approx="vecchia",
            num_neighbors=int(job.settings["neighbours"]),
        )
        model.fit(job.values, X=np.ones((len(job.values), 1)))
        return np.append(-model.get_current_neg_log_likelihood(), np.ravel(model.get_cov_pars())[:3])

    return compute


if __name__ == "__main__":
    serve({"all": all_points, "vecchia": vecchia})
