import numpy as np

import coverlab

job = coverlab.job()
points = np.loadtxt(str(job.file))
distances = np.linalg.norm(points[:, None] - points, axis=2)
np.fill_diagonal(distances, np.inf)


def spread(sites: list[int]) -> float:
    return float(distances[np.ix_(sites, sites)].min())


def random_sites() -> list[int]:
    return list(job.rng.choice(len(points), job.instance_params["p"], replace=False))


def swapped(sites: list[int]) -> list[int]:
    site = int(job.rng.integers(len(points)))
    return sites if site in sites else [*job.rng.permutation(sites)[1:], site]
