import warnings

import lifelines
import numpy as np
import pytest
from lifelines.exceptions import ConvergenceError
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import lifelines_ext as lx
from tests.helpers import randomly_censored, stopped_at, wool_factory_cut


@pytest.mark.parametrize(
    ("fitter", "scale", "shape"),
    [
        (lx.WeibullMLEFitter(), 13.612745, 1.538131),
        (lx.WeibullMomentFitter(), 13.419215, 1.523643),
        (lx.WeibullMomentFitter("drop"), 30.5351 ** (1 / 2.293542), 2.293542),
        (lx.WeibullLeastSquaresFitter(), 14.903827, 1.358527),
    ],
)
def test_wool_factory_cut_at_the_thirtieth_failure(fitter, scale, shape):
    fitter.fit(*wool_factory_cut())
    assert (fitter.lambda_, fitter.rho_) == pytest.approx((scale, shape), rel=1e-6)


def test_least_squares_on_the_failures_alone_gives_kadhims_column():
    durations, events = wool_factory_cut()
    fitter = lx.WeibullLeastSquaresFitter("empirical").fit(durations[events])
    assert (fitter.lambda_, fitter.rho_) == pytest.approx((4.465815, 2.063626), rel=1e-6)
    assert_allclose(
        fitter.predict(range(1, 8)), [0.9554, 0.8265, 0.6440, 0.4508, 0.2829, 0.1589, 0.0798], atol=1e-4
    )


def awkward_case(kind, shape):
    rng = np.random.default_rng(int(shape * 10))
    durations, events = randomly_censored(rng, 40, shape, scale=2.0)
    weights = rng.uniform(0.5, 3, 40)
    if kind == "rare":
        return "fit", stopped_at(2 * rng.weibull(shape, 1000), 3), {}
    if kind == "entry":
        entry = 2 * 0.3 ** (1 / shape) * rng.weibull(shape, 40)
        seen = entry < durations
        return "fit", (durations[seen], events[seen]), {"entry": entry[seen], "weights": weights[seen]}
    if kind == "left":
        return "fit_left_censoring", (durations, events), {"weights": weights}
    if kind == "interval":
        lower = durations * rng.choice([1, 0.5], 40) ** (1 / shape)
        entry = lower * rng.choice([0, 0.2 ** (1 / shape)], 40)
        return (
            "fit_interval_censoring",
            (lower, np.where(events, durations, np.inf)),
            {"entry": entry, "weights": weights},
        )
    return "fit", (durations, events), {}


@pytest.mark.parametrize("shape", [0.2, 1, 4, 50])
@pytest.mark.parametrize("kind", ["right", "rare", "entry", "left", "interval"])
def test_likelihood_is_never_below_lifelines(kind, shape):
    method, data, options = awkward_case(kind, shape)
    ours = getattr(lx.WeibullMLEFitter(), method)(*data, **options)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        theirs = getattr(lifelines.WeibullFitter(), method)(*data, **options)
        restarted = getattr(lifelines.WeibullFitter(), method)(
            *data, **options, initial_point=ours.params_.to_numpy()
        )
    assert ours.log_likelihood_ >= theirs.log_likelihood_ - 1e-7
    assert ours.log_likelihood_ == pytest.approx(restarted.log_likelihood_, abs=1e-6)
    assert_allclose(ours.variance_matrix_, restarted.variance_matrix_, rtol=2e-3)


def test_mle_solves_the_score_equation_on_hard_samples():
    rng = np.random.default_rng(0)
    for _ in range(200):
        durations = np.exp(rng.standard_t(1, 6).clip(-30, 30))
        events, weights = np.array([1, 1, 0, 0, 0, 1]) > 0, 10.0 ** rng.integers(0, 7, 6)
        x = np.log(durations / durations.max())

        def score(shape, x=x, events=events, weights=weights):
            return (
                np.average(x, weights=weights * np.exp(shape * x))
                - 1 / shape
                - np.average(x[events], weights=weights[events])
            )

        expected = optimize.brentq(score, 1e-4, 1e12, rtol=1e-14, maxiter=500)
        assert lx.WeibullMLEFitter().fit(durations, events, weights=weights).rho_ == pytest.approx(
            expected, rel=1e-7
        )


def test_left_censoring_with_entry_means_failure_between_the_two():
    left = lx.WeibullMLEFitter().fit_left_censoring([3, 5, 8, 13], [1, 0, 1, 1], entry=[0, 2, 1, 0])
    interval = lx.WeibullMLEFitter().fit_interval_censoring([3, 2, 8, 13], [3, 5, 8, 13], entry=[0, 2, 1, 0])
    assert_allclose(left.params_, interval.params_)


@pytest.mark.parametrize(
    ("method", "data", "options"),
    [
        ("fit", ([1.01, 1.02, 100], [1, 1, 0]), {"entry": [1, 1, 1]}),
        ("fit_interval_censoring", ([1, 2, 0], [5, 6, 3]), {}),
        ("fit_interval_censoring", ([0, 5, 0, 9], [1, np.inf, 2, np.inf]), {}),
        ("fit_left_censoring", ([1, 2, 3], [0, 0, 0]), {}),
    ],
)
def test_a_likelihood_without_a_peak_is_an_error(method, data, options):
    with pytest.raises(ConvergenceError, match="no finite optimum"):
        getattr(lx.WeibullMLEFitter(), method)(*data, **options)


def test_known_shape_has_a_closed_form_and_a_bound_without_failures():
    assert lx.WeibullMLEFitter(rho=2).fit([3, 4, 12], [1, 0, 0]).lambda_ == pytest.approx(13)
    unfailed = lx.WeibullMLEFitter(rho=2).fit([3, 4, 12], [0, 0, 0])
    assert unfailed.lambda_ == np.inf
    assert list(unfailed.reliability(13, bound="lower").iloc[0]) == pytest.approx([1, 0.05, 1])


@pytest.mark.parametrize("shape", [0.2, 2, 50])
def test_complete_moments_match_the_mean_and_the_unbiased_variance(shape):
    lives = np.random.default_rng(0).weibull(shape, 15)
    fitter = lx.WeibullMomentFitter().fit(lives)
    assert_allclose(
        stats.weibull_min(fitter.rho_, scale=fitter.lambda_).stats(),
        [lives.mean(), lives.var(ddof=1)],
        rtol=1e-9,
    )


@pytest.mark.parametrize("seed", range(8))
def test_restricted_moments_match_kaplan_meiers(seed):
    durations, events = randomly_censored(np.random.default_rng(seed), 12, shape=[0.4, 3][seed % 2])
    fitter = lx.WeibullMomentFitter().fit(durations, events)
    curve = lifelines.KaplanMeierFitter().fit(durations, events).survival_function_.iloc[:, 0]
    end = curve.index[-1] if curve.iloc[-1] else np.inf
    for k in (1, 2):
        moment = integrate.quad(lambda t, k=k: k * t ** (k - 1) * fitter.predict(t), 0, end)[0]
        assert moment == pytest.approx(np.diff(curve.index**k) @ curve.iloc[:-1], rel=1e-6)


def johnson_ranks(durations, events):
    n, rank, points = len(durations), 0.0, []
    for place, (time, survived) in enumerate(sorted(zip(durations, ~events, strict=True))):
        if not survived:
            rank += (n + 1 - rank) / (n - place + 1)
            points.append((time, rank))
    return np.array(points).T


POSITIONS = {
    "benard": lambda i, n: (i - 0.3) / (n + 0.4),
    "median": lambda i, n: stats.beta.median(i, n - i + 1),
    "hazen": lambda i, n: (i - 0.5) / n,
    "mean": lambda i, n: i / (n + 1),
}


@pytest.mark.parametrize("positions", POSITIONS)
@pytest.mark.parametrize("weighting", [None, "binomial", "bergman"])
def test_rank_regression_equals_polyfit_on_johnsons_ranks_with_ties(positions, weighting):
    durations, events = randomly_censored(np.random.default_rng(1), 30)
    times, ranks = johnson_ranks(np.ceil(durations), events)
    share = POSITIONS[positions](ranks, 30)
    weights = {
        None: share**0,
        "binomial": np.sqrt(30 / (share * (1 - share))),
        "bergman": ((1 - share) * np.log(1 - share)) ** 2,
    }[weighting]
    x, y = np.log(times), np.log(-np.log(1 - share))
    on_x, on_y = np.polyfit(x, y, 1, w=np.sqrt(weights)), np.polyfit(y, x, 1, w=np.sqrt(weights))
    rry, rrx = (
        lx.WeibullRankRegressionFitter(side, positions, weighting).fit(np.ceil(durations), events)
        for side in "yx"
    )
    assert_allclose(rry.params_, [np.exp(-on_x[1] / on_x[0]), on_x[0]], rtol=1e-10)
    assert_allclose(rrx.params_, [np.exp(on_y[1]), 1 / on_y[0]], rtol=1e-10)
    assert rry.r_squared_ == pytest.approx(on_x[0] * on_y[0])


def test_least_squares_is_never_beaten_by_a_multistart_search():
    rng = np.random.default_rng(2)
    for _ in range(40):
        durations, events = randomly_censored(rng, 10, shape=0.7)
        times, ranks = johnson_ranks(durations, events)

        def misses(logs, times=times, ranks=ranks):
            return (
                -np.expm1(-np.exp(np.minimum(np.exp(logs[1]) * (np.log(times) - logs[0]), 50))) - ranks / 11
            )

        best = min(optimize.least_squares(misses, [np.log(times.mean()), start]).cost for start in (-2, 0, 2))
        ours = misses(np.log(lx.WeibullLeastSquaresFitter().fit(durations, events).params_.to_numpy()))
        assert ours @ ours / 2 <= best + 1e-10
