"""Writes a CSV file of customers again in the formats that GDAL does not write."""

import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd


def tsplib(table: pd.DataFrame) -> str:
    rows = range(1, len(table) + 1)
    points = zip(rows, table["x"], table["y"], strict=True)
    demands = zip(rows, table["demand"], strict=True)
    lines = ["NAME: points", f"DIMENSION: {len(table)}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    lines += ["NODE_COORD_SECTION", *(f"{row} {x} {y}" for row, x, y in points)]
    lines += ["DEMAND_SECTION", *(f"{row} {demand}" for row, demand in demands)]
    return "\n".join([*lines, "EOF\n"])


def set_covering(table: pd.DataFrame) -> str:
    """As many columns as rows. Each row is in its own column and in the next two."""
    count = len(table)
    lines = [f"{count} {count}", *map(str, table["demand"])]
    for row in range(count):
        lines += ["3", " ".join(str((row + step) % count + 1) for step in range(3))]
    return "\n".join(lines) + "\n"


def main() -> None:
    source = Path(sys.argv[1])
    table = pd.read_csv(source)
    table.to_parquet(source.with_suffix(".parquet"))
    table.to_csv(source.with_suffix(".csv.gz"), index=False)
    points = gpd.points_from_xy(table["x"], table["y"], crs=32631)
    layer = gpd.GeoDataFrame(table.drop(columns=["x", "y"]), geometry=points)
    layer.to_parquet(source.with_suffix(".geo.parquet"))
    source.with_suffix(".tsp").write_text(tsplib(table))
    source.with_suffix(".scp").write_text(set_covering(table))


if __name__ == "__main__":
    main()
