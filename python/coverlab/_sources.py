"""Sorts the input of `solve` or `evaluate` into files, tables and a matrix."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import array, is_instance, is_sparse, matrix
from ._problem_options import Data
from ._tables import Table, counts_from_zero, has_ids_in_index, table_of, table_of_costs


class Sources:
    """The files of one call, and the tables and the matrix that stand in for others."""

    def __init__(self, data: Data, options: dict[str, Any]) -> None:
        self.options = options
        self.tables: dict[str, Table] = {}
        self.supplies: list[tuple[str, _native.Supply]] = []
        self.shape: tuple[int, ...] | None = None
        # A DataFrame of costs that has its ids in its index.
        self._labelled: Any = None
        for key in ("candidates", "existing", "nodes", "network"):
            self._take_places(key)
        if isinstance(options.get("plan"), list):
            options["plan"] = [self._plan(*it) for it in enumerate(options["plan"], 1)]
        demand = options.pop("demand", None)
        customers = self._customers(data, demand)
        self._take_costs(customers)
        self.main = self._take_main(data, customers, demand)
        if demand is not None:
            self._put(self.main, "demand", demand, "demand_column")
        if (costs := options.pop("site_costs", None)) is not None:
            self._put(self._sites(), "site_costs", costs, "site_cost_column")
        if (radii := options.pop("site_radii", None)) is not None:
            self._put(self._sites(), "site_radii", radii, "radius_column")
        if _is_many(options.get("capacity")):
            capacities = options.pop("capacity")
            self._put(self._sites(), "capacity", capacities, "capacity_column")
        self.supplies += [(name, it.supply()) for name, it in self.tables.items()]

    def _keep(self, table: Table) -> str:
        self.tables[table.name] = table
        return table.name

    def _take_places(self, key: str) -> None:
        given = self.options.get(key)
        if given is None or _is_path(given):
            return
        table = table_of(f"<{key}>", given, lists_ids=True)
        is_none = key == "existing" and table.rows == 0
        self.options[key] = None if is_none else self._keep(table)

    def _plan(self, number: int, plan: Data) -> str:
        if _is_path(plan):
            return os.fsdecode(plan)
        return self._keep(table_of(f"<plan {number}>", plan, lists_ids=True))

    def _customers(self, data: Data, demand: object) -> Table | None:
        """The table of customers, if it is in memory or `demand` gives its rows."""
        if data is None and demand is not None:
            values = array("`demand`", demand)
            return Table("<data>", len(values) if values.ndim else 1)
        return None if data is None or _is_path(data) else table_of("<data>", data)

    def _take_costs(self, customers: Table | None) -> None:
        costs, name = self.options.get("costs"), "<costs>"
        if costs is None or _is_path(costs):
            return
        self.options["costs"] = name
        if _has_headings(costs):
            is_labelled = has_ids_in_index(costs, customers)
            self._keep(table_of_costs(name, costs, is_labelled))
            self._labelled = costs if is_labelled else None
        else:
            supply, self.shape = matrix(name, costs, self.options.get("no_route"))
            self.supplies.append((name, supply))

    def _take_main(self, data: Data, customers: Table | None, demand: object) -> str:
        name = "<data>"
        if _is_path(data):
            return os.fsdecode(data)
        if data is not None and customers is not None:
            return self._keep(customers)
        if self.options.get("costs") is None:
            raise ValueError("give the places as the first argument, or give `costs`")
        if customers is not None:
            table = customers
        elif self.shape or self._labelled is not None:
            table = Table(name, self.shape[0] if self.shape else len(self._labelled))
            table.add("demand", np.ones(table.rows))
        else:
            raise ValueError("a table of `costs` needs the customers, or `demand`")
        has_own_labels = is_instance(demand, "pandas", "Series")
        is_in_step = self._labelled is not None and len(self._labelled) == table.rows
        if is_in_step and not has_own_labels:
            table.take_labels(self._labelled.index)
        return self._keep(table)

    def _sites(self) -> str:
        """The name of the table of sites, which is made if a matrix alone has them."""
        ids: Any = None
        if self.shape and self.has_own_columns():
            ids = np.arange(self.shape[1])
        elif self.options.get("candidates") is None and self._labelled is not None:
            columns = self._labelled.columns
            ids = None if set(columns) == set(self._labelled.index) else columns
        if ids is not None:
            table = table_of("<candidates>", {"id": ids})
            self.options["candidates"] = self._keep(table)
        return os.fsdecode(self.options.get("candidates") or self.main)

    def has_own_columns(self) -> bool:
        """Whether the sites are the columns of a matrix, and nothing else."""
        is_oblong = self.shape is not None and self.shape[0] != self.shape[1]
        return is_oblong and self.options.get("candidates") is None

    def _put(self, name: str, key: str, values: object, flag: str) -> None:
        table = self.tables.get(name)
        if table is None or isinstance(values, str):
            raise ValueError(
                f"`{key}` takes an array, and only if the table is in memory; "
                f"otherwise, name a column with `{flag}`"
            )
        if self.options.get(flag) is not None:
            raise ValueError(f"give `{key}` as an array or `{flag}`, not both")
        table.put(key, values)
        self.options[flag] = key


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_many(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _has_headings(costs: Any) -> bool:
    """Whether costs have ids of their own, and are no matrix that counts from 0."""
    if is_instance(costs, "pandas", "DataFrame"):
        return not (counts_from_zero(costs.index) and counts_from_zero(costs.columns))
    is_table = isinstance(costs, Mapping) or hasattr(costs, "columns")
    return is_table and not is_sparse(costs)
