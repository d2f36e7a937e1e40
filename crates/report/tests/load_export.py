"""Loads an IOHprofiler export with iohinspector, and holds it to the Parquet file."""

import sys
import warnings
from pathlib import Path

import polars as pl
from iohinspector import DataManager


def main() -> None:
    folder = Path(sys.argv[1])
    # iohinspector only warns of a file that it cannot read.
    warnings.simplefilter("error", UserWarning)
    manager = DataManager()
    manager.add_folder(str(folder / "ioh"))
    rows = manager.load(include_meta_data=True)
    ends = rows.group_by("data_id").agg(
        algorithm=pl.col("algorithm_name").first(),
        instance=pl.col("function_name").first(),
        objective=pl.col("raw_y").max(),
        evaluations=pl.col("evals").first(),
    )
    columns = ["algorithm", "instance", "objective", "evaluations"]
    runs = pl.read_parquet(folder / "runs.parquet")
    # The export gives a run of one evaluation a second.
    runs = runs.with_columns(pl.col("evaluations").clip(2))
    assert sorted(ends.select(columns).rows()) == sorted(runs.select(columns).rows())
    # The defaults drop each run's closing row, so its last evaluation is checked apart.
    every_row = manager.load(monotonic=False, include_meta_data=True)
    last = every_row.group_by("data_id").agg(last=pl.col("evaluations").max())
    assert ends.join(last, on="data_id").filter(
        evaluations=pl.col("last")
    ).height == len(runs)
    print(f"{len(runs)} runs agree")


if __name__ == "__main__":
    main()
