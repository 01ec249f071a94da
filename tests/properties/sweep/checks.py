"""What must hold of any answer. Each check yields pairs: the kind of fault, and the evidence."""

import json
import linecache
import pickle
import re
import traceback
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import lifelines_ext as lx
from lifelines_ext.analysis.result import analysis_text
from lifelines_ext.core.fitters.access import fit_of
from lifelines_ext.report.fields import as_csv

PACKAGE = Path(lx.__file__).parent
# Limits are found by searches, which stop at about this relative error.
SLACK = 1e-6
_ABSURD = {
    # Whole numbers of failures may well be predicted exactly.
    "limits of no width": r"(?<!prediction\slimits\s)(?<!under\s)(?<!over\s)(?<![\d.,<>])"
    r"(\d[\d.,]*(?:e[+-]\d+)?)\sto\s\1\)",
    "a bound that is none": r"at\sleast\s(under|<|unbounded|unknown)|at\smost\s(over|>|unbounded|unknown)",
    "NaN or inf in the text": r'(?<![\w"-])-?(nan|inf)\b',
    "a figure of 16 digits or more": r"(?<![\d.])\d(,?\d){15,}|\.\d{17,}",
    "a figure beyond 1e40, or its inverse": r"\de[+-](\d{3}|4[1-9]|[5-9]\d)",
}


def _exceeds(a, b):
    with np.errstate(invalid="ignore"):
        return np.asarray((a > b) & ~np.isclose(a, b, rtol=SLACK, atol=0))


def _frames(result):
    """Each table of estimates with limits."""
    for name in ("reliability", "b_lives", "mean_life", "forecast", "mtbf", "mean_cumulative", "data_alone"):
        frame = getattr(result, name, None)
        if isinstance(frame, pd.DataFrame) and {"lower", "upper"} <= set(frame):
            yield name, frame


def _may_gain_units(result):
    """A step curve's lower limit is pointwise: it rightly rises as late entrants join those at risk."""
    answer = getattr(result, "answer", None)
    return isinstance(answer, lx.ProductLimitFitter) and fit_of(answer).sample.entry is not None


def _limits(name, frame, may_gain_units):
    estimate, lower, upper = (
        frame[column].to_numpy(float) for column in (frame.columns[0], "lower", "upper")
    )
    if _exceeds(lower, upper).any():
        yield f"{name}: limits crossed", frame
    # A forecast's limits are whole numbers, and its mean may lie outside them.
    elif name != "forecast" and (_exceeds(lower, estimate) | _exceeds(estimate, upper)).any():
        yield f"{name}: estimate outside its limits", frame
    if (lower < 0).any() or (name == "reliability" and (upper > 1).any()):
        yield f"{name}: impossible limit", frame
    for column, values in zip(("estimate", "lower", "upper"), (estimate, lower, upper), strict=True):
        values = values[np.argsort(frame.index)]
        if name == "reliability" and column == "lower" and may_gain_units:
            continue
        if name == "reliability" and (np.diff(values) > SLACK).any():
            yield f"{name}: {column} rises", frame
        if name in ("b_lives", "forecast", "mean_cumulative") and _exceeds(values[:-1], values[1:]).any():
            yield f"{name}: {column} falls", frame


def _findings(result):
    if (found := getattr(result, "requirement", None)) is not None:
        if found["shown"] != (found["lower"] >= found["required"]):
            yield "'shown' disagrees with its limit", found
        if found["contradicted"] != (found["upper"] < found["required"]):
            yield "'contradicted' disagrees with its limit", found
    if (shape := getattr(result, "weibull_shape", None)) is not None:
        (estimate, lower, upper), words = shape, result.failure_rate
        if _exceeds(lower, estimate) or _exceeds(estimate, upper):
            yield "shape outside its limits", shape
        if lower > 1.5 and re.search("cannot tell|rate falls with|constant", words):
            yield "a shape above 1, but no rise", (shape, words)
        if upper < 1 / 1.5 and re.search("cannot tell|rate rises with|constant", words):
            yield "a shape below 1, but no fall", (shape, words)
    is_trend = getattr(result, "trend", None) in ("worsening", "improving")
    if is_trend and result.power_law and (result.power_law.rho_ > 1) != (result.trend == "worsening"):
        yield "the trend disagrees with its shape", (result.trend, result.power_law.rho_)


def _figures(result):
    for name, frame in _frames(result):
        yield from _limits(name, frame, _may_gain_units(result))
    yield from _findings(result)
    if getattr(result, "gaps", None) is not None:
        yield from _figures(result.gaps)


def _text(text):
    for fault, pattern in _ABSURD.items():
        if found := re.search(pattern, text):
            yield fault, text[max(found.start() - 110, 0) : found.end() + 40]


def _answer(analysis, with_page):
    for result in analysis.results.values():
        yield from _figures(result)
    yield from _text(str(analysis) + analysis_text(analysis, is_full=True))
    as_csv(analysis.to_frame())
    fields = json.dumps(analysis.to_dict(), allow_nan=False)
    if json.dumps(pickle.loads(pickle.dumps(analysis)).to_dict()) != fields:
        yield "a pickle changes the answer", ""
    if with_page:
        analysis.to_html()


def _is_our_refusal(error):
    last = traceback.extract_tb(error.__traceback__)[-1]
    is_raised = linecache.getline(last.filename, last.lineno).lstrip().startswith("raise")
    return isinstance(error, ValueError) and PACKAGE in Path(last.filename).parents and is_raised


def _crash(error):
    ours = [
        each for each in traceback.extract_tb(error.__traceback__) if PACKAGE in Path(each.filename).parents
    ]
    places = [f"{Path(each.filename).relative_to(PACKAGE)}:{each.lineno}" for each in ours[-3:]]
    return f"{type(error).__name__} at {places[-1] if places else 'a check'}", f"{error} {places}"


def outcome(table, options, with_page=False):
    """The refusal, or None if there was an answer; and the faults."""
    faults, analysis = [], None
    with warnings.catch_warnings(), np.errstate(divide="warn", invalid="warn", over="warn"):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", lx.ReadingWarning)
        try:
            analysis = lx.analyse(table, **options)
            for fault in _answer(analysis, with_page):
                faults.append(fault)
        except Exception as error:  # noqa: BLE001 (any error is a finding, and is reported)
            if analysis is None and _is_our_refusal(error):
                return str(error), list(_text(str(error)))
            faults.append(_crash(error))
    return None, faults
