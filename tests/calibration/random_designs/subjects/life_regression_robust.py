"""Life regressions on clustered or unevenly sampled units, with robust limits.

A cluster's units share a frailty through a Gaussian copula, so the fitted marginal model is exactly true.
"""

import numpy as np
import pandas as pd
from scipy import special

import lifelines_ext as lx
from tests.calibration.random_designs.scoring import Design
from tests.calibration.random_designs.subjects.life_regression import LAWS, ends

SHARES = np.array([0.1, 0.5])


def covariate(kind, cluster, rng):
    count = cluster.max() + 1 if "between" in kind else len(cluster)
    values = rng.permutation(count) % 2.0 if "binary" in kind else rng.normal(size=count)
    return values[cluster] if "between" in kind else values


def draw_design(rng, clusters=10, small_sample=True, average=False):
    family, sigma = rng.choice(list(LAWS)), rng.uniform(0.25, 0.8)
    law, share = LAWS[family], rng.uniform(0.3, 1.0)
    is_clustered = rng.random() < 0.8
    correlation, unevenness = rng.uniform(0, 0.6) * is_clustered, rng.uniform(0, 0.8)
    sizes = np.ceil(rng.uniform(4, 30) * rng.lognormal(0, unevenness, clusters)).astype(int)
    cluster = np.repeat(np.arange(clusters), sizes)
    kinds = rng.choice(["within", "binary within", "between", "binary between"], rng.integers(1, 4))
    x = pd.DataFrame({f"x{at}": covariate(kind, cluster, rng) for at, kind in enumerate(kinds)})
    beta = sigma * rng.normal(0, 0.5, len(kinds))
    centres, units = x.to_numpy() @ beta, len(x)
    stop = np.quantile(np.exp(centres + sigma * law.rvs(size=(50, units), random_state=rng)), share)
    weighting = rng.choice(["no", "uneven", "case-cohort"][not is_clustered :])
    weight = rng.lognormal(0, 0.7 * (weighting == "uneven"), units)
    row, lives_at_row = x.iloc[0].to_dict(), np.exp(centres[0] + sigma * law.ppf(SHARES))

    def trial(rng):
        shared, own = rng.normal(size=clusters)[cluster], rng.normal(size=units)
        scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
        lives = np.exp(centres + sigma * law.ppf(special.ndtr(scores)))
        seen = stop * rng.uniform(0.6, 1.4, units)
        table = x.assign(age=np.minimum(lives, seen), failed=lives <= seen, weight=weight)
        errors = {"cluster_col": "cluster"} if is_clustered else {"robust": True}
        if is_clustered:
            table["cluster"] = cluster
        if weighting == "case-cohort":  # every failure is sampled, and two in five of the survivors
            table["weight"] = np.where(table["failed"], 1.0, 2.5)
            table = table[rng.random(units) < 1 / table["weight"]]
        fitter = lx.LifeRegressionFitter("average" if average else family)
        try:
            fitter.fit(table, "age", "failed", weights_col="weight", small_sample=small_sample, **errors)
        except ValueError:  # some effect rests on one cluster; the count of samples shows how often
            return {}
        life = fitter.at(row, warn_outside=False)
        found = {
            f"B{100 * each:g}": (truth, *limits)
            for each, truth, limits in zip(SHARES, lives_at_row, ends(life.b_life(100 * SHARES)), strict=True)
        }
        found["R = 0.9"] = 0.9, *ends(life.reliability(lives_at_row[0]))[0]
        if not average:  # each family has its own
            found["sigma"] = sigma, *fitter.sigma_interval_
        limits = fitter.confidence_intervals_.loc[x.columns].to_numpy()
        for kind, truth, pair in zip(kinds, beta, limits, strict=True):
            with np.errstate(over="ignore"):  # a limit may be all but infinite
                found[f"coefficient, {kind.split()[-1]}"] = np.exp([truth, *pair])
        return found

    layout = f"{clusters} clusters, correlation {correlation:.2f}" if is_clustered else "no clusters"
    return Design(f"{family}, {units} units, {share:.0%} fail, {layout}, {weighting} weights", trial)
