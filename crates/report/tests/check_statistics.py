"""Holds the statistics in a JSON file of cases to SciPy's."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats


def mann_whitney(data: Any) -> list[float]:
    first, second = data
    result = stats.mannwhitneyu(first, second)
    a12 = np.mean([(a > b) + (a == b) / 2 for a in first for b in second])
    all_equal = len(set(first + second)) == 1
    return [result.statistic, 1.0 if all_equal else result.pvalue, float(a12)]


def wilcoxon(data: Any) -> list[float]:
    if not any(data):
        return [0.0, 1.0]
    result = stats.wilcoxon(data)
    return [result.statistic, result.pvalue]


def friedman(data: Any) -> list[float]:
    blocks = np.array(data)
    n, k = blocks.shape
    result = stats.friedmanchisquare(*blocks.T)
    error = np.sqrt(k * (k + 1) / (6 * n))
    critical = stats.studentized_range.ppf(0.95, k, np.inf) / np.sqrt(2) * error
    ranks = stats.rankdata(blocks, axis=1).mean(axis=0)
    z = np.delete(ranks - ranks.min(), ranks.argmin()) / error
    raw = 2 * stats.norm.sf(z)
    order = np.argsort(raw)
    holm = np.empty(k - 1)
    holm[order] = np.maximum.accumulate(raw[order] * np.arange(k - 1, 0, -1))
    follow_up = np.column_stack([z, holm.clip(max=1)]).ravel()
    return [result.statistic, result.pvalue, critical, *follow_up]


def bootstrap(data: Any) -> list[float]:
    result = stats.bootstrap(
        data,
        lambda a, b, axis: (a.mean(axis=axis) + b.mean(axis=axis)) / 2,
        method="percentile",
        rng=np.random.default_rng(1),
    )
    return list(result.confidence_interval)


def main() -> None:
    tests = {f.__name__: f for f in (mann_whitney, wilcoxon, friedman, bootstrap)}
    cases = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    for case in cases:
        theirs = tests[case["test"]](case["data"])
        # The two bootstraps draw differently, so they agree only to sampling error.
        slack = 0.08 * np.ptp(theirs) if case["test"] == "bootstrap" else 1e-12
        np.testing.assert_allclose(
            case["ours"], theirs, rtol=1e-8, atol=slack, err_msg=str(case)
        )
    print(f"{len(cases)} cases agree")


if __name__ == "__main__":
    main()
