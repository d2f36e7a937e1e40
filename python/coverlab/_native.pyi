from collections.abc import Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Solver",
    "Supply",
    "check",
    "dense",
    "main",
    "read",
    "results",
    "sparse",
    "table",
    "widen",
]

VERSION: str

@final
class Supply: ...

@final
class Solver:
    def is_range(self) -> bool: ...
    def input(self) -> str: ...
    def count(self) -> int: ...
    def search(self) -> list[str]: ...
    def json(self, at: int) -> str: ...
    def text(self, at: int) -> str: ...
    def map(self, at: int, title: str | None, is_page: bool) -> str: ...
    def sheet(self, at: int) -> str: ...

def main(arguments: Sequence[str], launcher: str, quotes_notes: bool) -> int: ...
def check(arguments: Sequence[str]) -> None: ...
def results(arguments: Sequence[str], traces: bool) -> tuple[str, list[str]]: ...
def read(
    arguments: Sequence[str], supplies: Sequence[tuple[str, Supply]]
) -> tuple[Solver, list[str]]: ...
def table(
    rows: int,
    columns: Sequence[tuple[str, list[str] | NDArray[Any]]],
    labels: Sequence[str] | None,
    shapes: Sequence[bytes] | None,
    systems: Sequence[str],
) -> Supply: ...
def dense(shape: Sequence[int], costs: NDArray[np.float64]) -> Supply: ...
def sparse(
    shape: Sequence[int],
    rows: NDArray[np.uint32],
    columns: NDArray[np.uint32],
    costs: NDArray[np.float64],
) -> Supply: ...
def widen(singles: NDArray[np.float32]) -> bytes: ...
