"""Maximal covering on OpenStreetMap's streets by pyosmium, SciPy and HiGHS.

    route_scipy.py EXTRACT CELLS walk|drive MINUTES NEW_SITES [EXISTING_COLUMN]

A cell joins its nearest node. Walking is to the site, and driving is from it. The
script prints the optimum and the seconds from the raw files on, without its imports.
If pandana is installed, it also prints pandana's seconds for the same travel times.
"""

import csv
import importlib.util
import json
import sys
import time
from itertools import pairwise
from typing import Any

import highspy
import numpy as np
import osmium
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

Floats = NDArray[np.float64]

EARTH_RADIUS = 6_371_008.8
LEG_SPEEDS = {"walk": 4.8, "drive": 20.0}
CAR_SPEEDS = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 70,
    "trunk_link": 40,
    "primary": 50,
    "primary_link": 30,
    "secondary": 40,
    "secondary_link": 30,
    "tertiary": 35,
    "tertiary_link": 25,
    "unclassified": 25,
    "residential": 25,
    "road": 25,
    "service": 15,
    "living_street": 10,
}
ON_FOOT = (CAR_SPEEDS.keys() - {"motorway", "motorway_link"}) | {
    *("pedestrian", "footway", "path", "steps", "track", "cycleway", "bridleway"),
    *("corridor", "platform"),
}


def speeds(mode: str, tags: Any) -> tuple[float, float]:
    """The km/h along a way and against it, with 0 for a closed direction."""
    highway = tags.get("highway")
    if mode == "walk":
        is_closed = tags.get("foot", tags.get("access")) in ("no", "private")
        return (4.8, 4.8) if highway in ON_FOOT and not is_closed else (0, 0)
    keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    access = next((tags[key] for key in keys if key in tags), None)
    is_closed = access in ("no", "private", "bus", "psv") or tags.get("area") == "yes"
    if highway not in CAR_SPEEDS or is_closed:
        return 0, 0
    limit = tags.get("maxspeed", "")
    speed = float(limit) if limit.isdigit() else CAR_SPEEDS[highway]
    is_implied = highway == "motorway" or tags.get("junction") == "roundabout"
    oneway = tags.get("oneway", "yes" if is_implied else "no")
    return 0 if oneway == "-1" else speed, 0 if oneway in ("yes", "1") else speed


def in_space(degrees: Floats) -> Floats:
    lon, lat = np.radians(degrees).T
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.asarray(EARTH_RADIUS * np.column_stack(axes))


def read_graph(extract: str, mode: str) -> tuple[Any, Floats]:
    """The minutes along each arc of the largest component, and its nodes in space."""
    numbers: dict[int, int] = {}
    degrees: list[tuple[float, float]] = []
    arcs: dict[tuple[int, int], float] = {}
    ways = osmium.FileProcessor(extract).with_locations()
    ways = ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    way: Any
    for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
        forth, back = speeds(mode, way.tags)
        if not forth and not back:
            continue
        line = []
        for node in way.nodes:
            if node.ref not in numbers:
                numbers[node.ref] = len(degrees)
                degrees.append((node.lon, node.lat))
            line.append(numbers[node.ref])
        for a, b in pairwise(line):
            for arc, speed in (((a, b), forth), ((b, a), back)):
                if speed > arcs.get(arc, 0):
                    arcs[arc] = speed
    nodes = in_space(np.array(degrees))
    tails, heads = np.array(list(arcs)).T
    metres = np.linalg.norm(nodes[tails] - nodes[heads], axis=1)
    minutes = 0.06 * metres / np.array(list(arcs.values()))
    graph = sparse.csr_array((minutes, (tails, heads)), shape=(len(nodes),) * 2)
    labels = csgraph.connected_components(graph, connection="strong")[1]
    main = np.flatnonzero(labels == np.bincount(labels).argmax())
    return graph[main][:, main], nodes[main]


def most_covered(
    covers: NDArray[np.bool_], demands: Floats, existing: Floats, new_sites: int
) -> float:
    """The optimum of the usual integer program. `covers` has a row for each site."""
    count = len(demands)
    rows = sparse.block_array(
        [
            [sparse.csr_array(covers.T).astype(float), -sparse.eye_array(count)],
            [np.ones((1, count)), None],
        ],
        format="csc",
    )
    sites = existing.sum() + new_sites
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = 2 * count, count + 1
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_ = np.r_[np.zeros(count), demands]
    model.col_lower_ = np.r_[existing, np.zeros(count)]
    model.col_upper_ = np.ones(2 * count)
    model.row_lower_ = np.r_[np.zeros(count), sites]
    model.row_upper_ = np.r_[np.full(count, highspy.kHighsInf), sites]
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger] * count + [kinds.kContinuous] * count
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = rows.indptr, rows.indices, rows.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.passModel(model)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(highs.getObjectiveValue())


def pandana_seconds(graph: Any, joined: NDArray[np.intp], minutes: float) -> float:
    """The time to build pandana's network, and to list the nodes in range of each cell."""
    import pandana
    import pandas as pd

    started = time.perf_counter()
    arcs, unused = graph.tocoo(), pd.Series(np.zeros(graph.shape[0]))
    ends = [pd.Series(end.astype(np.int64)) for end in (arcs.row, arcs.col)]
    lengths = pd.DataFrame({"minutes": arcs.data})
    network = pandana.Network(unused, unused, *ends, lengths, twoway=False)
    network.nodes_in_range(np.unique(joined), minutes)
    return time.perf_counter() - started


def main() -> None:
    extract, cells_file, mode, radius, new_sites, *column = sys.argv[1:]
    minutes = float(radius)
    started = time.perf_counter()
    with open(cells_file, newline="") as file:
        cells = list(csv.DictReader(file))
    points = in_space(np.array([(float(it["lon"]), float(it["lat"])) for it in cells]))
    demands = np.array([float(it["population"]) for it in cells])
    marks = [any(float(it[name] or 0) > 0 for name in column) for it in cells]
    graph, nodes = read_graph(extract, mode)
    metres, joined = KDTree(nodes).query(points)
    legs = 0.06 * metres / LEG_SPEEDS[mode]
    read = time.perf_counter()
    times = csgraph.dijkstra(graph, indices=joined, limit=minutes)[:, joined]
    times += legs[:, None] + legs[None, :]
    np.fill_diagonal(times, 0)
    routed = time.perf_counter()
    existing = np.array(marks, dtype=float)
    objective = most_covered(times <= minutes, demands, existing, int(new_sites))
    figures = {
        "objective": round(objective),
        "seconds": time.perf_counter() - started,
        "reading": read - started,
        "routing": routed - read,
    }
    if importlib.util.find_spec("pandana"):
        figures["pandana"] = pandana_seconds(graph, joined, minutes)
    print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
