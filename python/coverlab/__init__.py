"""Covering location problems: where to put facilities so that the most are served.

`solve` answers one question, and `evaluate` scores plans side by side. `run`, `tune`,
`report` and `results` drive experiments, and `job` lets a heuristic in Python join one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._answer import Answer
    from ._experiments import Report, report, results, run, tune
    from ._job import Job, job
    from ._notes import CoverlabWarning
    from ._series import Comparison, Curve
    from ._solving import evaluate, solve

    __version__: str

__all__ = [
    "Answer",
    "Comparison",
    "CoverlabWarning",
    "Curve",
    "Job",
    "Report",
    "evaluate",
    "job",
    "report",
    "results",
    "run",
    "solve",
    "tune",
]

# Each is imported at its first use, so that the command does not wait for NumPy.
_MODULES = {
    "Answer": "_answer",
    "Comparison": "_series",
    "CoverlabWarning": "_notes",
    "Curve": "_series",
    "Job": "_job",
    "Report": "_experiments",
    "evaluate": "_solving",
    "job": "_job",
    "report": "_experiments",
    "results": "_experiments",
    "run": "_experiments",
    "solve": "_solving",
    "tune": "_experiments",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("._native", __name__).VERSION
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
