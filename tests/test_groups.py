import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines.exceptions import StatisticalWarning
from numpy.testing import assert_allclose
from scipy import stats

import lifelines_ext as lx
from lifelines_ext.core.estimate import Method
from lifelines_ext.core.fitters.access import model_of
from tests.helpers import data_for, every_fitter, fit, takes_counts

TIMES = [2, 6.5]


def plant(fitter, sizes=(7, 9, 9, 30, 1)):
    parts = [
        pd.DataFrame(dict(zip("te", data_for(fitter, seed, n), strict=True))).assign(part=seed)
        for seed, n in enumerate(sizes)
        if n > 1
    ]
    parts.append(pd.DataFrame({"t": [4.0], "e": False, "part": len(sizes) - 1}))
    return pd.concat(parts, ignore_index=True).sample(frac=1, random_state=0)


def assert_equals_separate_fits(template, frame, **extra):
    with warnings.catch_warnings(action="ignore", category=StatisticalWarning):
        table = lx.fit_groups(
            template, frame, "part", "t", "e", TIMES, intervals=True, **{f"{k}_col": k for k in extra}
        )
        for part, rows in frame.groupby("part"):
            try:
                fitted = fit(template, rows["t"], rows["e"], **{name: rows[name] for name in extra})
            except ValueError:
                assert table.loc[part, "note"] and table.filter(like="R(").loc[part].isna().all()
                continue
            assert_allclose(
                table.filter(like="R(").loc[part],
                fitted.reliability(TIMES).to_numpy().ravel(),
                rtol=1e-5,
                atol=1e-12,
            )
            for name, row in getattr(fitted, "summary", pd.DataFrame()).iterrows():
                assert_allclose(
                    table.loc[part, [name, f"{name} lower", f"{name} upper"]].astype(float),
                    row.iloc[[0, 2, 3]],
                    rtol=1e-5,
                )
    return table


@pytest.mark.parametrize("template", every_fitter())
def test_values_equal_separate_fits(template):
    table = assert_equals_separate_fits(template, plant(template))
    assert list(table["n"]) == [7, 9, 9, 30, 1] and table["R(2)"].notna().sum() >= 3


@pytest.mark.parametrize(
    "template",
    [
        lx.WeibullMLEFitter(),
        lx.WeibullRankRegressionFitter(),
        lx.GLFRFitter(1),
        lx.ProductLimitFitter(),
        lx.PoissonFitter(),
        lx.PoissonTrendFitter(),
    ],
)
def test_weights_entry_exposure_and_zeros_equal_separate_fits(template):
    frame, rng = plant(template), np.random.default_rng(0)
    frame["weights"] = rng.integers(0, 3, len(frame)) * np.where(frame["part"] == 3, 100, 1)
    if takes_counts(template):
        frame["exposure"] = rng.uniform(1, 2, len(frame))
    else:
        frame.loc[[0, 1], "t"] = 0.0
        frame["entry"] = frame["t"] * rng.random(len(frame)) * (frame["part"] == 1)
    assert_equals_separate_fits(template, frame, **dict.fromkeys(frame.columns[3:]))


def test_index_is_that_of_groupby_and_a_missing_key_is_kept():
    frame = pd.DataFrame(
        {
            "site": pd.Categorical(list("bbaaaa"), list("abz")),
            "line": [1, 1, 2, 2, None, None],
            "t": [1, 2, 3, 5, 8, 13],
        }
    )
    table = lx.fit_groups(lx.ExponentialReliabilityFitter(), frame, ["site", "line"], "t")
    expected = frame.groupby(["site", "line"], observed=True, dropna=False)["t"].mean()
    pd.testing.assert_series_equal(table["lambda_"], expected, check_names=False)


def test_a_bad_value_is_an_error_that_names_its_row():
    frame = pd.DataFrame({"part": "a", "t": [1, None]}, index=["x", "y"])
    with pytest.raises(ValueError, match="label 'y'"):
        lx.fit_groups(lx.WeibullMLEFitter(), frame, "part", "t")


def test_warnings_become_notes_and_are_raised_once():
    frame = pd.DataFrame({"part": list("aabbcc"), "t": [1, 2] * 3, "e": [1, 1, 1, 0, 1, 1]})
    with pytest.warns(lx.BiasedEstimatorWarning, match="1 of 3 groups") as caught:
        table = lx.fit_groups(lx.WeightedKaplanMeierFitter(), frame, "part", "t", "e")
    assert len(caught) == 1 and [bool(note) for note in table["note"]] == [False, True, False]


def test_one_huge_group_is_not_padded_into_the_small_ones(monkeypatch):
    shapes, model = [], model_of(lx.WeibullMLEFitter())
    spy = dataclasses.replace(
        model, method=Method(lambda batch: shapes.append(batch.time.size) or model.method(batch))
    )
    monkeypatch.setattr(lx.WeibullMLEFitter, "_model", lambda fitter: spy)
    part = np.append(np.zeros(50_000), np.repeat(np.arange(1, 2001), 5))
    lx.fit_groups(
        lx.WeibullMLEFitter(),
        pd.DataFrame({"part": part, "t": np.random.default_rng(0).weibull(2, len(part))}),
        "part",
        "t",
    )
    assert sum(shapes) == len(part)


def test_runs_on_each_partition_of_a_dask_frame():
    import dask.dataframe as dd

    fitter = lx.WeibullMLEFitter()
    frame, options = plant(fitter), {"by": "part", "duration_col": "t", "event_col": "e", "times": TIMES}
    partitions = dd.from_pandas(frame, npartitions=8).shuffle("part", shuffle_method="tasks")
    fits = partitions.map_partitions(
        lambda rows: lx.fit_groups(fitter, rows, **options), meta=lx.fit_groups(fitter, frame[:0], **options)
    )
    pd.testing.assert_frame_equal(
        fits.compute().sort_index(), lx.fit_groups(fitter, frame, **options), check_dtype=False
    )


def dated_frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 90, 60), "D"),
            "t": rng.exponential(size=60),
        }
    )
    frame["site"], frame["line"] = (
        rng.choice(["b", "a", None], 60),
        pd.Categorical(rng.choice(["x", "y", None], 60), list("zyx")),
    )
    frame.loc[[3, 17], "day"] = pd.NaT
    return frame.set_axis(pd.Index(rng.integers(0, 9, 60), name="unit"))


DATED = dated_frame()
MONTH = DATED["day"].dt.to_period("M").dt.start_time


@pytest.mark.parametrize(
    ("by", "keys"),
    [
        (pd.Grouper(key="day", freq="MS"), [MONTH]),
        ([pd.Grouper(key="day", freq="MS")], [MONTH]),
        (["site", pd.Grouper(key="day", freq="MS")], [DATED["site"], MONTH]),
        (pd.Grouper(key="site", sort=True), [DATED["site"]]),
        (pd.Grouper(key="line"), [DATED["line"]]),
        (pd.Grouper(level="unit", sort=True), [DATED.index]),
        ("unit", [DATED.index]),
        ("line", [DATED["line"]]),
        (["line", "site"], [DATED["line"], DATED["site"]]),
        (DATED["site"], [DATED["site"]]),
        (DATED["site"].to_numpy(), [DATED["site"]]),
        (lambda label: label % 2, [DATED.index % 2]),
        ({0: "p", 1: "q", 2: "p"}, [DATED.index.map({0: "p", 1: "q", 2: "p"})]),
    ],
)
def test_every_kind_of_key_gets_its_own_rows(by, keys):
    def plain(label):
        return tuple(
            None if pd.isna(part) else part for part in (label if isinstance(label, tuple) else [label])
        )

    rows = {}
    for label, time in zip(zip(*keys, strict=True), DATED["t"], strict=True):
        rows.setdefault(plain(label), []).append(time)
    table = lx.fit_groups(lx.ExponentialReliabilityFitter(), DATED, by, "t")
    found = {plain(label): mean for label, mean in table["lambda_"].items()}
    assert found == pytest.approx({label: np.mean(times) for label, times in rows.items()})


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_libraries_frames_are_taken(library):
    module = pytest.importorskip(library)
    frame = (module.DataFrame if library == "polars" else module.table)(
        {"part": list("abab"), "t": [1, 5, 3, 7]}
    )
    assert lx.fit_groups(lx.ExponentialReliabilityFitter(), frame, "part", "t")[
        "lambda_"
    ].tolist() == pytest.approx([2, 6])
    regression = lx.PoissonRegressionFitter().fit(frame, "t")
    assert_allclose(regression.predict_expectation(frame), [2, 6, 2, 6])


def test_notes_stay_with_their_groups_on_threads():
    from concurrent.futures import ThreadPoolExecutor

    frames = [
        pd.DataFrame({"part": np.repeat(np.arange(60), 2), "t": [1, 2] * 60, "e": [1, odd] * 60})
        for odd in (0, 1) * 6
    ]
    with (
        warnings.catch_warnings(action="ignore", category=lx.BiasedEstimatorWarning),
        ThreadPoolExecutor(4) as pool,
    ):
        filters = list(warnings.filters)
        tables = list(
            pool.map(
                lambda rows: lx.fit_groups(lx.WeightedKaplanMeierFitter(), rows, "part", "t", "e"), frames
            )
        )
        assert warnings.filters == filters
    assert [set(table["note"] != "") for table in tables] == [{True}, {False}] * 6


class InDays(lx.ExponentialReliabilityFitter):
    def fit(self, durations, *args, **kwargs):
        return super().fit(np.asarray(durations) / 24, *args, **kwargs)


class Derated(lx.ExponentialReliabilityFitter):
    def survival_function_at_times(self, times, label=None):
        return super().survival_function_at_times(times, label) / 2


@pytest.mark.parametrize(("kind", "expected"), [(InDays, np.exp(-1)), (Derated, np.exp(-1 / 24) / 2)])
def test_a_subclass_gives_its_own_answer(kind, expected):
    frame = pd.DataFrame({"part": "a", "t": [12, 36]})
    assert lx.fit_groups(kind(), frame, "part", "t", times=[1], intervals=True)[
        "R(1)"
    ].item() == pytest.approx(expected)
    study = lx.simulate({"own": kind()}, lx.Scenario(stats.uniform(24, 1e-9), 3), [1], 4)
    assert study.pointwise["mean"].item() == pytest.approx(expected)
