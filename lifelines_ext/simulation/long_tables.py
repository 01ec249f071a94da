"""From one scenario's totals to its rows of the long tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifelines_ext._types import Array
from lifelines_ext.core.fitters.access import parameter_names
from lifelines_ext.simulation.case import Case
from lifelines_ext.simulation.tally import GROUPS, Tally, share_of_wins
from lifelines_ext.simulation.ties import SEPARATION, paired_standings, standings

Rows = list[dict[str, Any]]


def _measured(tally: Tally, number: int, at: Any = (), **columns: str) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for column, measure in columns.items():
        if average := tally.averages.get((number, measure)):
            row |= {column: np.asarray(average.mean)[at], f"{column}_se": np.asarray(average.error)[at]}
    return row


def _side_by_side(case: Case, tally: Tally, measure: str) -> Array:
    return np.stack([tally.grouped[number, measure] for number in range(len(case.fitters))], axis=2)


def _nominal_coverage(case: Case) -> Array:
    return np.array([[1 - getattr(fitter, "alpha", 0.05)] for fitter in case.fitters.values()])


def _summary(case: Case, tally: Tally, replications: int) -> Rows:
    imse = np.array([tally.averages[number, "imse"].mean for number in range(len(case.fitters))])
    ranked = np.where(np.isnan(imse), np.inf, imse)
    order = np.argsort(ranked, kind="stable")
    squares = _side_by_side(case, tally, "own_mse")
    share, share_error = share_of_wins(squares[..., squares[1].any(axis=(0, 1)) | (not squares[1].any())])
    rows = []
    for number in range(len(imse)):
        # The winner is set against the runner-up, and every other against the winner.
        rival = order[min(int(number == order[0]), len(order) - 1)]
        gap = _measured(tally, number, rival, gap="gap")
        behind = gap["gap"] * (-1 if number == order[0] else 1)
        rows.append(
            _measured(tally, number, imse="imse")
            | {
                "failed": replications - int(tally.averages[number, "imse"].count),
                "rank": 1 + int((ranked < ranked[number]).sum()),
            }
            | {"share_best": share[number], "share_best_se": share_error[number]}
            | gap
            | {"separated": bool(behind > SEPARATION * gap["gap_se"] + 1e-9 * imse[number])}
            | _measured(tally, number, coverage="mean_coverage", width="mean_width")
            | {"n": case.scenario.n}
        )
    if any(row["failed"] for row in rows):
        found = paired_standings(_side_by_side(case, tally, "imse"), as_ratio=True)
    else:
        found = standings(imse[:, None], np.array([[row["gap_se"]] for row in rows]))
    rows = [row | {"_imse": standing} for row, standing in zip(rows, found[:, 0], strict=True)]
    if (0, "mean_coverage") in tally.grouped:
        found = paired_standings(_side_by_side(case, tally, "mean_coverage"), _nominal_coverage(case))
        rows = [row | {"_coverage": standing} for row, standing in zip(rows, found[:, 0], strict=True)]
    return rows


def _pointwise(case: Case, tally: Tally) -> list[Rows]:
    ideals: dict[str, Any] = {"bias": 0.0, "mse": 0.0, "coverage": _nominal_coverage(case)}
    places = {
        f"_{measure}": paired_standings(_side_by_side(case, tally, measure), ideal, measure == "mse")
        for measure, ideal in ideals.items()
        if (0, measure) in tally.grouped
    }
    is_reached = _side_by_side(case, tally, "own_mse")[1].any(axis=(0, 1)) | (case.times is not None)
    tables = []
    for number in range(len(case.fitters)):
        place: dict[str, Any] = {"time": case.times, "truth": case.truth}
        if case.times is None:
            place = {name: tally.averages[number, name].mean for name in place}
            place = {
                "failure": 1 + np.arange(case.width),
                "samples": tally.averages[number, "mse"].count,
            } | place
        along = _measured(tally, number, bias="bias", mse="mse", coverage="coverage", width="width")
        along = place | {"mean": place["truth"] + along["bias"]} | along
        along |= {name: found[number] for name, found in places.items()}
        columns = (values[is_reached] for values in along.values())
        tables.append([dict(zip(along, values, strict=True)) for values in zip(*columns, strict=True)])
    return tables


def _parameters(case: Case, tally: Tally) -> list[Rows]:
    """A user's estimator has rows only for the estimates that it gave."""
    names = list(dict.fromkeys(target.name for targets in case.targets for target in targets))
    places = [[names.index(target.name) for target in targets] for targets in case.targets]
    ranks = {}
    for measure in ("bias", "mse") if names else ():
        grouped = np.zeros((2, GROUPS, len(places), len(names)))
        for number, own in enumerate(places):
            grouped[:, :, number, own] = tally.grouped[number, f"parameter_{measure}"]
        ranks[f"_{measure}"] = paired_standings(grouped, as_ratio=measure == "mse")
    tables: list[Rows] = [[] for _ in places]
    for number, (targets, fitter) in enumerate(zip(case.targets, case.fitters.values(), strict=True)):
        for at, (name, own_names, value) in enumerate(targets):
            row = _measured(tally, number, at, bias="parameter_bias", mse="parameter_mse")
            if own_names[0] in parameter_names(fitter) or not np.isnan(row["bias"]):
                row |= {column: found[number, places[number][at]] for column, found in ranks.items()}
                tables[number].append({"parameter": name, "truth": value, "mean": value + row["bias"]} | row)
    return tables


def scenario_tables(case: Case, tally: Tally, replications: int) -> dict[str, Rows]:
    """The rows of each long table. A column such as "_mse" has the estimator's standing by that measure."""
    failures = sorted(tally.failures.items())
    by_estimator = {
        "summary": [[row] for row in _summary(case, tally, replications)],
        "pointwise": _pointwise(case, tally),
        "parameters": _parameters(case, tally),
        "failures": [
            [{"reason": reason, "count": count} for (owner, reason), count in failures if owner == number]
            for number in range(len(case.fitters))
        ],
    }
    return {
        table: [
            {"scenario": case.scenario.name, "estimator": name} | row
            for name, rows in zip(case.fitters, each, strict=True)
            for row in rows
        ]
        for table, each in by_estimator.items()
    }
