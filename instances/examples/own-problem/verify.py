import itertools
import json
import math
import pathlib
import sys

instance = json.loads(sys.stdin.readline())["instance"]
rows = pathlib.Path(instance["file"]).read_text().splitlines()
points = [[float(number) for number in row.split()] for row in rows]
for line in sys.stdin:
    sites = json.loads(line)["solution"]
    if (
        len(sites)
        == len(set(sites) & set(range(len(points))))
        == instance["params"]["p"]
    ):
        pairs = itertools.combinations([points[site] for site in sites], 2)
        print(
            json.dumps({"objective": min(math.dist(*it) for it in pairs)}), flush=True
        )
    else:
        print(json.dumps({"infeasible": "it needs p different sites"}), flush=True)
