"""The answer of `solve`, or the score of one plan."""

import json
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

from . import _native
from ._frames import frame_of, optional
from ._ids import Ids

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

T = TypeVar("T")

# The columns of a customer's row that hold the id of a site.
_SITE_COLUMNS = ("site", "nearest_site")


class _Field(Generic[T]):
    """A key of `solve --json` as an attribute. It is None where a problem lacks it."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, answer: None, owner: type) -> "_Field[T]": ...
    @overload
    def __get__(self, answer: "Answer", owner: type) -> T: ...
    def __get__(self, answer: "Answer | None", owner: type) -> "T | _Field[T]":
        return self if answer is None else cast(T, answer._fields.get(self._name))


class Answer:
    """A verified solution. Its attributes are the keys of `coverlab solve --json`.

    Ids are your own: the values of the column of ids, or else the labels of the index
    or positions from 0. Those read from a file are strings. `print` gives the command's
    text, and a notebook shows the map.
    """

    __module__ = "coverlab"

    objective = _Field[float]("The demand served, sites needed, radius or travel.")
    sense = _Field[str]("`max` or `min`.")
    upper_bound = _Field[float | None]("No solution has more. None if minimising.")
    lower_bound = _Field[float | None]("No solution has less. None if maximising.")
    proven_optimal = _Field[bool]("Whether the objective meets the bound.")
    served = _Field[float | None]("The demand served.")
    partial_cover = _Field[float | None](
        "With `full_radius` or `busy`, the gradual or expected cover."
    )
    covered_twice = _Field[float | None]("The demand with two or more sites in range.")
    covered_twice_at_most = _Field[float | None](
        "With `tie_break='backup'`, no answer as good covers more twice."
    )
    total_demand = _Field[float]("The demand of all customers.")
    cost = _Field[float | None]("What the new sites cost, where sites have costs.")
    out_of_reach = _Field[float | None]("The demand with no open site in range.")
    out_of_room = _Field[float | None]("The demand in range only of full sites.")
    mean_distance = _Field[float | None]("The mean travel of the demand served.")
    longest_distance = _Field[float | None]("The longest travel.")
    mean_distance_all = _Field[float | None](
        "The mean travel of everyone to the nearest open site, served or not."
    )
    mean_distance_all_before = _Field[float | None]("That to the existing sites alone.")
    longest_distance_all = _Field[float | None]("The longest way to a nearest site.")
    without_route = _Field[float | None]("The demand with no route to any open site.")
    distance_unit = _Field[str | None]("The unit of those, if it is known.")
    existing_alone = _Field[float | None]("What the existing sites serve alone.")
    existing_alone_proven = _Field[bool | None]("Whether they can serve no more.")
    groups = _Field[list[dict[str, Any]] | None](
        "The figures of each `group_by` value."
    )
    scored_only = _Field[bool | None]("Whether the sites were given, and not chosen.")
    free_choice = _Field[float | None]("What as many freely chosen sites could serve.")
    plan = _Field[str | None]("For `evaluate`, the name of the plan.")
    served_at_most = _Field[float | None]("For `evaluate`, a bound on any assignment.")
    budget = _Field[float | None]("In a range of budgets, that of this answer.")
    radius = _Field[float | None]("In a range of radii, that of this answer.")
    evaluations = _Field[int]("The evaluations of the search.")
    seconds = _Field[float]("The time of preparation and search, without reading.")
    stop_reason = _Field[str]("Why the search ended, such as `optimal`.")
    input = _Field[list[dict[str, Any]]]("What was read from each table.")

    def __init__(
        self, solver: _native.Solver, at: int, find_ids: Callable[[], Ids]
    ) -> None:
        self._solver, self._at, self._find_ids = solver, at, find_ids

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @cached_property
    def _ids(self) -> Ids:
        return self._find_ids()

    @cached_property
    def facilities(self) -> list[Any]:
        """The ids of the open sites. For `cmclp`, dicts of `from`, `to` and `t`."""
        node = self._ids.customer
        return [
            self._ids.site(it)
            if isinstance(it, str)
            else {**it, "from": node(it["from"]), "to": node(it["to"])}
            for it in self._fields["facilities"]
        ]

    @cached_property
    def assignment(self) -> dict[Any, Any]:
        """The site of each customer who is served."""
        served = self._fields.get("assignment", {}).items()
        return {self._ids.customer(who): self._ids.site(at) for who, at in served}

    @cached_property
    def loads(self) -> dict[Any, float]:
        """The demand that each open site serves."""
        loads = self._fields.get("loads", {}).items()
        return {self._ids.site(site): load for site, load in loads}

    @cached_property
    def unneeded(self) -> list[Any]:
        """New sites that can all close at once with no loss."""
        return [self._ids.site(it) for it in self._fields.get("unneeded", [])]

    @cached_property
    def closed(self) -> list[Any]:
        """The existing sites that close under `relocate`."""
        return [self._ids.site(it) for it in self._fields.get("closed", [])]

    def to_dict(self) -> dict[str, Any]:
        """The object that `coverlab solve --json` prints, with ids as strings."""
        return cast(dict[str, Any], json.loads(self._solver.json(self._at)))

    def to_pandas(self) -> "pd.DataFrame":
        """The rows of `--output`: each open site, closed site and customer, by `role`."""
        return self._frame(json.loads(self._solver.sheet(self._at)))

    def to_geopandas(self) -> "gpd.GeoDataFrame":
        """The same rows as points, in the coordinate system of the input."""
        geopandas = optional("geopandas")
        sheet = json.loads(self._solver.sheet(self._at))
        if not sheet["axes"]:
            raise ValueError("the input has no coordinates; use `to_pandas()`")
        frame = self._frame(sheet)
        # A GeoPackage keeps `fid` and `geom` for the key and the geometry of a feature.
        taken = [it for it in frame if it.lower() in ("geometry", "fid", "geom")]
        frame = frame.rename(columns={it: f"{it}_input" for it in taken})
        x, y = (frame.pop(axis) for axis in sheet["axes"])
        points = geopandas.points_from_xy(x, y)
        points[x.isna().to_numpy()] = None
        layer = geopandas.GeoDataFrame(frame, geometry=points, crs=sheet["crs"])
        return cast("gpd.GeoDataFrame", layer)

    def _frame(self, sheet: dict[str, Any]) -> "pd.DataFrame":
        columns, ids = dict(sheet["columns"]), self._ids
        texts = dict(columns)
        # The facilities of a cmclp lie on edges, and have no ids.
        if "id" not in columns:
            for end in ("from", "to"):
                columns[end] = [ids.customer(it) for it in columns[end]]
        else:
            rows = zip(columns["role"], columns["id"], strict=True)
            columns["id"] = [
                ids.customer(it) if role == "customer" else ids.site(it)
                for role, it in rows
            ]
        if "assignment" in self._fields:
            for name in _SITE_COLUMNS:
                columns[name] = [ids.site(it) for it in columns[name]]
        # A column of several types can be neither sorted nor saved.
        kinds = {isinstance(it, str) for it in columns.get("id", [])}
        if len(kinds) > 1:
            columns = texts
        return frame_of(columns.items(), exact=_SITE_COLUMNS)

    def to_svg(self, title: str | None = None) -> str:
        """The map as an SVG picture."""
        return self._solver.map(self._at, title, False)

    def to_html(self, title: str | None = None) -> str:
        """The map as a page with pan and zoom."""
        return self._solver.map(self._at, title, True)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return self._solver.text(self._at)

    def __repr__(self) -> str:
        bound = "upper_bound" if self.sense == "max" else "lower_bound"
        keys = ("objective", bound) if self.plan is None else ("plan", "served")
        shown = (f"{it}={self._fields[it]!r}" for it in keys)
        return f"<Answer {', '.join(shown)}, sites={len(self.facilities)}>"

    def __reduce__(self) -> Any:
        raise TypeError("an Answer cannot be pickled; keep its `to_dict()`")
