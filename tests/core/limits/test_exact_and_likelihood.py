import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import lifelines_ext as lx
from tests.helpers import randomly_censored, stopped_at, wool_factory_cut

CUTOFF = stats.chi2.ppf(0.95, 1)


def test_wool_factory_exact_limits_and_prediction():
    fitter = lx.WeibullMLEFitter().fit(*wool_factory_cut())
    assert_allclose(fitter.summary.loc["rho_"].iloc[2:4], [1.0166, 2.0497], atol=5e-5)
    assert_allclose(fitter.reliability(4).iloc[0, 1:], [0.79170, 0.90820], atol=5e-6)
    assert_allclose(fitter.b_life(10).iloc[0, 1:], [1.98591, 4.20498], atol=5e-6)
    assert lx.WeibullPredictiveFitter().fit(*wool_factory_cut()).predict(4) == pytest.approx(
        0.855414, abs=5e-7
    )


def conditional_mean(durations, events, function):
    """The mean of function(shape, S(shape)) under Lawless's weight, by adaptive quadrature."""
    r, logs = events.sum(), np.log(durations)
    peak = lx.WeibullMLEFitter().fit(durations, events).rho_

    def log_weight(shape):
        return (r - 2) * np.log(shape) + shape * logs[events].sum() - r * special.logsumexp(shape * logs)

    def integral(of):
        def integrand(shape):
            with np.errstate(all="ignore"):
                return np.exp(log_weight(shape) - log_weight(peak)) * np.nan_to_num(
                    of(shape, np.exp(shape * logs).sum())
                )

        return integrate.quad(integrand, 0, 30 * peak, points=peak * 1.3 ** np.arange(-15, 10), limit=500)[0]

    return integral(function) / integral(lambda shape, total: 1)


@pytest.mark.parametrize(("n", "r"), [(2, 2), (25, 3), (25, 8), (10_000, 5), (300, 300)])
@pytest.mark.slow
def test_exact_limits_have_their_tail_probabilities_far_from_the_data_too(n, r):
    durations, events = stopped_at(np.random.default_rng(n + r).weibull(1.5, n), r)
    durations /= durations.max()
    fitter = lx.WeibullMLEFitter().fit(durations, events, timeline=[1e-3, 0.8, 4.0])
    for table, factor in [
        (fitter.confidence_interval_cumulative_hazard_, lambda t, shape: t**shape),
        (fitter.confidence_interval_hazard_, lambda t, shape: shape * t ** (shape - 1)),
        (
            -np.log(fitter.reliability([0.1], given=0.5)[["upper", "lower"]]),
            lambda t, shape: (0.5 + t) ** shape - 0.5**shape,
        ),
    ]:
        for time, *limits in table.itertuples():
            shares = [
                conditional_mean(
                    durations,
                    events,
                    lambda shape, total, x=x, t=time, g=factor: special.gammainc(r, x * total / g(t, shape)),
                )
                for x in limits
            ]
            assert_allclose(shares, [0.025, 0.975], atol=1e-5)
    predictive = conditional_mean(durations, events, lambda shape, total: (total / (total + 4.0**shape)) ** r)
    assert lx.WeibullPredictiveFitter().fit(durations, events).predict(4.0) == pytest.approx(
        predictive, abs=1e-7
    )


def test_limits_of_a_life_and_of_reliability_are_one_statement():
    fitter = lx.WeibullMLEFitter().fit(*randomly_censored(np.random.default_rng(0), 12))
    _, lower, upper = fitter.b_life(1).iloc[0]
    assert (
        fitter.reliability(lower)["lower"].item(),
        fitter.reliability(upper)["upper"].item(),
    ) == pytest.approx((0.99, 0.99))


def test_all_kinds_of_limits_agree_on_a_large_sample():
    data = randomly_censored(np.random.default_rng(0), 200_000)
    exact, likelihood, wald = (
        lx.WeibullMLEFitter(interval=kind).fit(*data).b_life([1, 50])
        for kind in ("exact", "likelihood", "wald")
    )
    width = (wald["upper"] - wald["lower"]).to_numpy()[:, None]
    assert (np.abs(exact - wald) < 0.01 * width).all().all() and (
        np.abs(likelihood - wald) < 0.01 * width
    ).all().all()


@pytest.mark.parametrize("late", [False, True])
def test_weibull_likelihood_limits_lie_on_the_profile(late):
    durations, events = randomly_censored(np.random.default_rng(1), 15)
    entry = late * durations * np.linspace(0, 0.8, 15)
    fitter = lx.WeibullMLEFitter(interval="likelihood").fit(durations, events, entry=entry)

    def deviance(shape, scale):
        life = stats.weibull_min(shape, scale=scale)
        terms = np.where(events, life.logpdf(durations), life.logsf(durations)) - life.logsf(entry)
        return 2 * (fitter.log_likelihood_ - terms.sum())

    for limit in fitter.reliability(4).iloc[0, 1:]:
        profile = optimize.minimize_scalar(
            lambda shape, r=limit: deviance(shape, 4 / (-np.log(r)) ** (1 / shape)), bounds=(0.2, 9)
        )
        assert profile.fun == pytest.approx(CUTOFF, abs=1e-3)
    for limit in fitter.summary.loc["rho_"].iloc[2:4]:
        profile = optimize.minimize_scalar(lambda scale, shape=limit: deviance(shape, scale), bounds=(1, 90))
        assert profile.fun == pytest.approx(CUTOFF, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_glfr_likelihood_limits_lie_on_the_profile_with_the_peak_inside_or_on_a_boundary(seed):
    lives = lx.glfr(*[(1, 1, 0.6), (0, 1, 3)][seed % 2]).rvs(25, random_state=seed)
    fitter, time = lx.GLFRFitter(interval="likelihood").fit(lives), np.median(lives)
    for limit in fitter.reliability(time).iloc[0, 1:]:

        def deviance(roots, limit=limit):
            a, b = roots**2
            theta = np.log1p(-limit) / lx.glfr.logcdf(time, a, b, 1)
            return 2 * (fitter.log_likelihood_ - lx.glfr.logpdf(lives, a, b, theta).sum())

        profile = min(
            optimize.minimize(deviance, start, method="Nelder-Mead").fun for start in ([1, 0.1], [0.1, 1])
        )
        assert profile == pytest.approx(CUTOFF, abs=0.02)


@pytest.mark.parametrize(
    ("method", "data", "options", "name"),
    [
        ("fit", ([3, 5, 8, 13],), {}, "exact (conditional)\n"),
        ("fit", ([3, 5, 8, 13], [1, 1, 0, 1]), {}, "conditional, weighted for censoring by time"),
        ("fit", ([3, 5, 8, 13], [0, 1, 0, 0]), {}, "conditional, weighted for censoring by time"),
        ("fit", ([3, 5, 8, 13],), {"entry": [0, 1, 2, 3]}, "likelihood ratio"),
        ("fit", ([3, 5, 8, 13],), {"weights": [1, 0.5, 2, 3]}, "likelihood ratio"),
        ("fit_left_censoring", ([3, 5, 8, 13], [0, 1, 1, 1]), {}, "likelihood ratio"),
        ("fit_interval_censoring", ([0, 2, 4, 9], [3, 5, 8, np.inf]), {}, "likelihood ratio"),
    ],
)
def test_auto_takes_exact_limits_where_they_exist_and_says_so(method, data, options, name, capsys):
    fitter = getattr(lx.WeibullMLEFitter(), method)(*data, **options)
    fitter.print_summary(style="ascii")
    assert f"intervals = {name}" in capsys.readouterr().out
    assert (np.diff(fitter.b_life(30)[["lower", "estimate", "upper"]]) > 0).all()
    if name == "likelihood ratio":
        with pytest.raises(ValueError, match='interval="exact" needs'):
            getattr(lx.WeibullMLEFitter(interval="exact"), method)(*data, **options)


@pytest.mark.parametrize("failures", [1, 2, 6])
def test_limits_under_censoring_by_time_have_the_documented_weight(failures):
    durations = np.append(np.linspace(0.4, 0.9, failures), np.ones(30 - failures))
    events, tilt = durations < 1, np.sqrt(1 - failures / 30)
    shape = np.exp(np.linspace(-25, 5, 20_001))
    total = (durations ** shape[:, None]).sum(axis=1)
    weight = shape ** (failures - 1 + 0.9 * tilt) * durations.prod() ** shape / total**failures
    limits = -np.log(lx.WeibullMLEFitter().fit(durations, events).reliability(0.8).iloc[0, 1:])
    shares = [
        weight @ special.gammainc(failures + 0.7 * tilt, x * total / 0.8**shape) / weight.sum()
        for x in limits
    ]
    assert_allclose(shares, [0.975, 0.025], atol=2e-4)
