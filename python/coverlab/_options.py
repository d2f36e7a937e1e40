"""The keywords of `solve`, for editors and type checkers."""

import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
# A path, a DataFrame, a GeoDataFrame, a dict of columns or an array.
Data: TypeAlias = Any


class Options(TypedDict, total=False):
    """The flags of `coverlab solve` but `facilities` and `add`. None is the default."""

    demand: Data
    site_costs: Data
    problem: str | None
    budget: float | None
    cover: float | str | None
    radius: float | str | None
    capacity: Data
    service_rate: float | None
    servers: int | None
    arrival_factor: float | None
    alpha: float | None
    queue: int | None
    wait: float | None
    threshold: float | None
    reach: float | str | None
    candidates: Data
    existing: Data
    costs: Data
    nodes: Data
    directed: bool | None
    id_column: str | None
    demand_column: str | None
    x_column: str | None
    y_column: str | None
    lat_column: str | None
    lon_column: str | None
    geometry_column: str | None
    crs: object
    planar: bool | None
    sphere: float | str | None
    sheet: str | None
    layer: str | None
    decimal: str | None
    encoding: str | None
    skip_bad_rows: bool | None
    origin_column: str | None
    destination_column: str | None
    cost_column: str | None
    oneway_column: str | None
    cost_layer: str | None
    node_layer: str | None
    existing_column: str | None
    capacity_column: str | None
    site_cost_column: str | None
    site_id_column: str | None
    site_x_column: str | None
    site_y_column: str | None
    site_lat_column: str | None
    site_lon_column: str | None
    site_geometry_column: str | None
    site_crs: object
    site_layer: str | None
    existing_id_column: str | None
    existing_x_column: str | None
    existing_y_column: str | None
    existing_lat_column: str | None
    existing_lon_column: str | None
    existing_geometry_column: str | None
    existing_crs: object
    existing_layer: str | None
    algorithm: str | None
    allocation: str | None
    set: Mapping[str, object] | None
    seed: int | None
    time_limit: float | str | timedelta | None
    max_evaluations: int | None
    stall_iterations: int | None
    target: float | str | None
    output: Path | None
    map: Path | None
    title: str | None
