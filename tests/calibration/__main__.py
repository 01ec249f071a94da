"""Print the tables of docs/accuracy.md: ``python -m tests.calibration [table...]``."""

import itertools
import sys

import numpy as np
from scipy import stats

import lifelines_ext as lx
from tests.calibration import answers, checks, designs, few_failures, mean_and_contrast, repairs

JOBS = -1
USUAL = [0.99, 0.9, 0.5]
SIDES = "lower limit", "upper limit", "both"


def heading(*columns):
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def span(values, scale=100, digits=1):
    ends = dict.fromkeys(f"{scale * end:.{digits}f}" for end in (np.min(values), np.max(values)))
    return " to ".join(ends)


def by_side(held):
    """From rates laid out as (..., 2 sides, levels)."""
    lower, upper = np.moveaxis(np.asarray(held), -2, 0)
    return span(lower), span(upper), span(lower + upper - 1)


def weak_spots():
    heading("truth", "design", *SIDES)
    for name, design in [
        ("two modes", "100, 30"),
        ("fatigue and 5% weak units", "150, 150"),
        ("fatigue and random failures", "150, 150"),
        ("normal", "warranty"),
    ]:
        cell = answers.study(answers.TRUTHS[name], design, 300, JOBS, beside_weibull=False)
        row(name, design, *(span(cell[side].min()) for side in ("lower", "upper", "coverage")))


def price_of_the_average():
    found = {
        name: {
            design: answers.study(answers.TRUTHS[name], design, 300, JOBS, name != "exponential")
            for design in answers.DESIGNS
        }
        for name in ("Weibull 0.6", "Weibull 2", "exponential")
    }
    heading("over the Weibull MLE's", *answers.DESIGNS)
    for name in ("Weibull 0.6", "Weibull 2"):
        cells = found[name].values()
        row(f"{name}: IMSE", *(f"{cell['error ratio']:.2f}" for cell in cells))
        row(f"{name}: width at the middle level", *(f"{cell['widths'][1]:.2f}" for cell in cells))
    called = span([cell["Weibull"] for name in ("Weibull 0.6", "Weibull 2") for cell in found[name].values()])
    print(f"\nA Weibull is called one in {called}%.")
    print(
        "An exponential's rate is said to change in "
        f"{span([c['claims'] for c in found['exponential'].values()])}%."
    )


def verdicts():
    called = [f"a Weibull of shape {shape} is called one" for shape in (0.6, 2)]
    heading("complete sample of", "samples", *called, "an exponential is said to change")
    for n, count in [(300, 200), (3000, 200), (100_000, 100)]:
        falling, rising, constant = (
            answers.verdict_rates(answers.TRUTHS[name], n, count, JOBS)
            for name in ("Weibull 0.6", "Weibull 2", "exponential")
        )
        row(f"{n:,}", f"{count:,}", f"{falling[0]:.0%}", f"{rising[0]:.0%}", f"{constant[1]:.1%}")
    (answer, _, steps, has_model), _, _ = checks.verdict_errors(designs.TWO_MODES, 100, JOBS)
    print(f"\nTwo modes: a model in {has_model:.0%}; IMSE {answer / steps:.2f} of Kaplan-Meier's.")


def decisions():
    heading("true shape", "`rounding`", "false trend", "caution", "R(1) is covered")
    for shape, rounding in itertools.product((0.8, 1), (None, "up")):
        row(shape, f"`{rounding!r}`", *map(span, answers.rounded_rates(shape, rounding, 300, JOBS)))
    heading("fitter", "advises replacing at a constant rate", "and at a shape of 3")
    for fitter in (lx.ModelAverageFitter(), lx.WeibullMLEFitter()):
        row(
            f"`{type(fitter).__name__}`",
            *(span(answers.advice_rate(fitter, shape, 300, JOBS)) for shape in (1, 3)),
        )


def two_groups():
    heading("truths", "10 lives each", "30 lives each")
    for name, pair in mean_and_contrast.PAIRS.items():
        row(
            name,
            *(
                span(
                    mean_and_contrast.called_different(*pair, n, 300 if name.startswith("one") else 100, JOBS)
                )
                for n in (10, 30)
            ),
        )


def shape_range():
    heading("true shape", "units", "B1", "B10", "B50", "B1's limits span, at 3 expected failures")
    for shape, n in itertools.product((None, *few_failures.RANGE), (20, 500)):
        cells = {r: few_failures.with_a_range(shape, n, r, 600, JOBS) for r in (0.05, 0.5, 1, 3, 5)}
        worst = 100 * np.min([held for held, _ in cells.values()], axis=0).T
        row(shape or "from the prior", n, *(f"{a:.1f}, {b:.1f}" for a, b in worst), f"×{cells[3][1]:.1f}")


def no_shape():
    heading("true shape", "R within the data", "R beyond them", "B10", "median lower limit of R at the end")
    for shape in (0.5, 1, 3, 6):
        cells = [few_failures.without_a_shape(shape, r, 200, JOBS) for r in (0.5, 1, 2)]
        held, lower = map(np.array, zip(*cells, strict=True))
        row(shape, span(held[:, :3]), span(held[:, 3:5]), span(held[:, 5]), span(lower[:, 2], 1, 2))


def other_limits():
    heading("limits", "samples", *SIDES)
    draw = designs.type_two(checks.TRUTH, 25, 8)
    for kind in ("likelihood", "wald"):
        held = checks.sides(lx.WeibullMLEFitter(interval=kind), draw, checks.TRUTH, USUAL, 800, JOBS)[0]
        row(f'Weibull, `interval="{kind}"`, 8 of 25', 800, *by_side(held))
    for clusters in (5, 10):
        held = checks.cluster_coverage(clusters, True, 1000, JOBS)[0]
        row(f"regression of counts, {clusters} clusters", "1,000", *by_side(held[:, None]))
    theirs = checks.lifelines_coverage(checks.type_two(25, 8), 300, JOBS)[0]
    print(f"\nlifelines' WeibullFitter, 8 of 25, at R = 0.99: {theirs[0]:.0%}")


def repair_trends():
    heading("machines × repairs each", *(f"{k} × {n}" for k, n in repairs.FLEETS))
    truths = {
        "Poisson": {},
        "machines that differ": {"frailty_variance": 0.5},
        "renewal, gaps of shape 0.7": {"gap_shape": 0.7},
        "renewal, gaps of shape 2": {"gap_shape": 2},
        "power law of shape 2": {"trend_shape": 2},
        "power law of shape 0.5": {"trend_shape": 0.5},
    }
    for name, truth in truths.items():
        rates = [100 * repairs.trend_rates(*fleet, 600, JOBS, **truth) for fleet in repairs.FLEETS]
        row(name, *(f"{ours:.1f} ({laplace:.0f})" for ours, laplace in rates))


def repair_shapes():
    heading(
        "machines × periods × repairs each",
        "the fitter's limits",
        "the answer's",
        "trends found at shapes 0.5, 1, 2",
    )
    for design in [(1, 4, 40), (1, 12, 20), (10, 6, 4)]:
        found = np.array([repairs.grouped_coverage(*design, shape, 400, JOBS) for shape in (0.5, 1, 2)])
        row(
            " × ".join(map(str, design)),
            span(found[:, 0]),
            span(found[:, 1]),
            ", ".join(map(span, found[:, 2])),
        )
    print(f"\nWords at odds with their figures: {repairs.disagreements(1000, JOBS)} of 1,000 logs")


def fit_tests():
    heading(
        "true model and design", "Anderson-Darling", "Kolmogorov-Smirnov", "Cramér-von Mises", "chi-square"
    )
    cases = [(f"Weibull, {name}", lx.WeibullMLEFitter(), draw) for name, draw in checks.TEST_DESIGNS.items()]
    cases += [
        (
            "Weibull, random, n = 25, 50% fail",
            lx.WeibullMLEFitter(),
            checks.APPROXIMATE_DESIGNS["n = 25, random, 50% fail"],
        ),
        ("exponential, n = 25", lx.ExponentialReliabilityFitter(), checks.type_two(25, 25, stats.expon())),
        ("Poisson, n = 20", lx.PoissonFitter(), lambda rng: (rng.poisson(5, 20),)),
    ]
    for name, fitter, draw in cases:
        row(name, *map(span, checks.rejection_rates(fitter, draw, 2000, JOBS, n_resamples=199)[0]))
    for name, fitter, draw in [
        ("GLFR, n = 30", lx.GLFRFitter(), checks.type_two(30, 30, checks.GLFR_TRUTH)),
        (
            "Weibull, inspections, 30 fail",
            lx.WeibullMLEFitter(),
            designs.watched(checks.TRUTH, 30, inspected=True),
        ),
    ]:
        row(
            name,
            span(checks.rejection_rates(fitter, draw, 1000, JOBS, checks.STATISTICS[:1], 99)[0]),
            "",
            "",
            "",
        )


def errors():
    heading("estimator", "design", "IMSE over the MLE's")
    (ratio,), (error,) = checks.predictive_ratio(100_000, JOBS)
    row("predictive", "n = 25, r = 8, whole life", f"{ratio:.3f} ± {error:.3f}")
    ratios, errors = (values.reshape(-1, 3).T for values in checks.mixed_ratios(10_000, JOBS))
    for size, by_truth, error in zip(
        ["n = 25, r = 8", "n = 50, r = 15", "n = 100, r = 30"], ratios, errors, strict=True
    ):
        row("mixed", f"{size}, six truths", f"{span(by_truth, 1, 3)} ± {error.max():.3f}")


if __name__ == "__main__":
    for table in (
        weak_spots,
        price_of_the_average,
        verdicts,
        decisions,
        two_groups,
        shape_range,
        no_shape,
        other_limits,
        repair_trends,
        repair_shapes,
        fit_tests,
        errors,
    ):
        if table.__name__ in (sys.argv[1:] or [table.__name__]):
            table()
