"""Writes 40 seeded tables of places, and prints what spopt's LSCPB finds for each."""

import json

import numpy as np
import pulp
from spopt.locate import LSCPB

for seed in range(40):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 1000, (20 + 3 * seed, 2))
    radius = int(rng.integers(130, 330))
    file = f"{seed}.csv"
    rows = "".join(f"{x},{y},1\n" for x, y in points)
    with open(file, "w", encoding="utf-8") as table:
        table.write("x,y,demand\n" + rows)
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    solver = pulp.PULP_CBC_CMD(msg=False)
    model = LSCPB.from_cost_matrix(costs, radius, solver).solve(results=False)
    is_open = np.array([it.value() > 0.5 for it in model.fac_vars])
    twice = int(((costs[:, is_open] <= radius).sum(axis=1) >= 2).sum())
    sites = int(is_open.sum())
    print(json.dumps({"file": file, "radius": radius, "sites": sites, "twice": twice}))
