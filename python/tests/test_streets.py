"""Streets and rasters from Python."""

import json

import geopandas as gpd
import numpy as np
import pytest
from conftest import command, essence
from shapely import LineString, Point

import coverlab


def test_a_raster_on_an_extract_gives_the_commands_answer():
    command("init")
    options = {"network": "town/streets.osm", "mode": "drive", "travel": "from-site"}
    options |= {"facilities": 2, "radius": "3min", "cell_size": "200m"}
    answer = coverlab.solve("town/population.tif", **options)
    done = command("solve", "town/population.tif", "--json", **options)
    assert essence(answer.to_dict()) == essence(json.loads(done.stdout))
    assert "OpenStreetMap contributors" in answer.to_svg()


def test_a_geodataframe_of_lines_is_a_network_in_either_direction():
    x, y = 500_000, 5_600_000
    homes = gpd.GeoDataFrame(
        {"id": ["station", "home"], "demand": [0, 100]},
        geometry=[Point(x, y), Point(x + 1000, y)],
        crs=32632,
    )
    out = LineString([(x, y), (x + 1000, y)])
    back = LineString([(x + 1000, y), (x + 1000, y + 900), (x, y + 900), (x, y)])
    streets = gpd.GeoDataFrame(
        {"oneway": [True, True], "maxspeed": [30, 30]}, geometry=[out, back], crs=32632
    )
    for lines in (streets, streets.to_crs(4326)):
        for travel, minutes in (("from-site", 2), ("to-site", 5.6)):
            options = {"network": lines, "mode": "drive", "travel": travel}
            (scored,) = coverlab.evaluate(homes, plan=["station"], **options)
            mean = scored.to_dict()["mean_distance_all"]
            assert mean == pytest.approx(minutes, rel=0.005)


def test_a_matrix_without_ids_is_not_turned_round():
    with pytest.raises(ValueError, match="transpose"):
        coverlab.solve(costs=np.eye(2), facilities=1, radius=1, travel="from-site")
