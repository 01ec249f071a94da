"""Life regressions with 3 to 8 failures expected for each parameter."""

import numpy as np
import pandas as pd
from scipy import special, stats

import lifelines_ext as lx
from tests.calibration.random_designs.scoring import Design

LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}
LOG_MEANS = {
    "weibull": lambda sigma: special.gammaln(1 + sigma),
    "lognormal": lambda sigma: sigma**2 / 2,
    "loglogistic": lambda sigma: -np.log(np.sinc(sigma)),
}
SHARES = np.array([0.01, 0.1, 0.5])


def covariate(kind, units, rng):
    if kind == "continuous":
        return rng.normal(size=units)
    share = 0.5 if kind == "binary" else 0.2
    return rng.permutation(np.arange(units) < share * units).astype(float)


def observed(lives, plan, rng):
    """Each unit's `entry`, and the `lower` and `upper` bounds of its life."""
    stop = np.full(len(lives), plan["stop"])
    if plan["censoring"] == "Type II":
        stop[:] = np.sort(lives)[plan["failures"] - 1]
    if plan["censoring"] == "staggered":
        stop *= rng.uniform(0.4, 1.6, len(lives))
    lower, upper = np.minimum(lives, stop), np.where(lives <= stop, lives, np.inf)
    entry = plan["entry"] * rng.random(len(lives)) * (rng.random(len(lives)) < 2 / 3)
    if plan["extra"] == "inspections":
        visit = np.searchsorted(plan["visits"], lower)
        ages = np.concatenate([[0], plan["visits"], [np.inf]])
        lower = np.where(lives <= stop, ages[visit], lower)
        upper = np.where(lives <= stop, np.minimum(ages[visit + 1], stop), upper)
    return pd.DataFrame({"entry": entry, "lower": lower, "upper": upper})


def draw_design(rng, average=False, failures_a_parameter=(3, 8), interval="auto"):
    family, sigma = rng.choice(list(LAWS)), rng.uniform(0.25, 0.8)
    law, covariates = LAWS[family], rng.integers(0, 13)
    censoring = rng.choice(["none", "Type II", "fixed", "staggered"], p=[0.15, 0.2, 0.35, 0.3])
    extra = rng.choice(["plain", "late entry", "inspections", "weights"], p=[0.4, 0.2, 0.2, 0.2])
    failures = int(np.ceil((covariates + 2) * np.exp(rng.uniform(*np.log(failures_a_parameter)))))
    share = 1.0 if censoring == "none" else rng.uniform(0.12, 0.8)
    units = round(failures / share)
    # Weights pool like rows, and so come with covariates of two levels.
    kinds = rng.choice(["binary", "unbalanced"] + ["continuous"] * 2 * (extra != "weights"), covariates)
    x = pd.DataFrame({f"x{at}": covariate(kind, units, rng) for at, kind in enumerate(kinds)}, range(units))
    beta = sigma * rng.normal(0, 0.8 / np.sqrt(max(covariates, 1)), covariates)
    centres = x.to_numpy() @ beta
    many = np.exp(centres + sigma * law.rvs(size=(200, units), random_state=rng))
    plan = {
        "censoring": censoring,
        "extra": extra,
        "failures": failures,
        "stop": np.inf if censoring == "none" else np.quantile(many, share),
        "entry": np.quantile(many, share / 3) * (extra == "late entry"),
        "visits": np.quantile(many, share * np.arange(1, 9) / 9),
    }
    # Figures are scored for a unit like the first.
    row, formula = x.iloc[0].to_dict(), " + ".join(x) or "1"
    lives_at_row = np.exp(centres[0] + sigma * law.ppf(SHARES))

    def trial(rng):
        lives = np.exp(centres + sigma * law.rvs(size=units, random_state=rng))
        table = x.join(observed(lives, plan, rng)).assign(count=1)
        table = table[(table["entry"] == 0) | (table["entry"] < table["lower"])]
        if extra == "weights":
            table = table.groupby(list(table.columns[:-1]), as_index=False).sum()
        fitter = lx.LifeRegressionFitter("average" if average else family, interval=interval)
        fitter.fit_interval_censoring(
            table, "lower", "upper", formula=formula, entry_col="entry", weights_col="count"
        )
        life = fitter.at(row, warn_outside=False)
        found = {
            f"B{100 * each:g}": (truth, *limits)
            for each, truth, limits in zip(SHARES, lives_at_row, ends(life.b_life(100 * SHARES)), strict=True)
        }
        found["R = 0.9"] = 0.9, *ends(life.reliability(lives_at_row[1]))[0]
        found["mean"] = np.exp(centres[0] + LOG_MEANS[family](sigma)), *ends(life.mean_life())[0]
        if not average:  # each family has its own
            found["sigma"] = sigma, *fitter.sigma_interval_
        if covariates:
            with np.errstate(over="ignore"):  # a limit may be all but infinite
                found["coefficient"] = np.exp([beta[0], *fitter.confidence_intervals_.loc["x0"]])
        if centres[0] != centres[-1]:
            factor = fitter.acceleration_factor(x.iloc[-1], row)
            found["acceleration factor"] = np.exp(centres[0] - centres[-1]), *ends(factor)[0]
        return found

    return Design(
        f"{family}, {units} units, {failures} fail, {covariates} covariates, {censoring}, {extra}", trial
    )


def ends(table):
    return table[["lower", "upper"]].to_numpy()
