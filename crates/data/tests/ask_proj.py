"""Prints where PROJ puts a lattice of points in EPSG systems, as lines of JSON.

The argument is a step: 1 takes every system, and 20 takes every 20th.
"""

import json
import math
import sys
import warnings

from pyproj import CRS, Transformer
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

STEPS = [0.02, 0.26, 0.5, 0.74, 0.98]
KINDS = [
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.PROJECTED_CRS,
    PJType.COMPOUND_CRS,
]


def lattice(area):
    width = (area.east - area.west) % 360 or 360
    for across in STEPS:
        for up in STEPS:
            longitude = (area.west + across * width + 180) % 360 - 180
            yield longitude, area.south + up * (area.north - area.south)


def definitions(system):
    for version in ("WKT1_GDAL", "WKT1_ESRI"):
        try:
            yield system.to_wkt(version)
        except ProjError:
            continue


warnings.simplefilter("ignore")
for info in query_crs_info("EPSG", KINDS, allow_deprecated=True)[:: int(sys.argv[1])]:
    if info.area_of_use is None or int(info.code) > 65535:
        continue
    try:
        system = CRS.from_epsg(info.code)
        transformer = Transformer.from_crs(4326, system, always_xy=True)
    except ProjError:
        continue
    pairs = [(it, transformer.transform(*it)) for it in lattice(info.area_of_use)]
    sample = {
        "code": int(info.code),
        "definitions": list(definitions(system)),
        "points": [pair for pair in pairs if all(map(math.isfinite, pair[1]))],
    }
    print(json.dumps(sample))
