import os
import signal

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifelines_ext as lx

SCENARIOS = lx.Scenario.grid(stats.weibull_min(2), [10, 30], [lx.TypeII(6), lx.TypeI(1.0)])
SCENARIOS += [
    lx.Scenario(lx.WeibullMLEFitter().fit([3, 5, 8, 13]), 10, lx.Hybrid(5, 7)),
    lx.Scenario(stats.expon(), 10, lx.CustomCensoring(lambda lives, rng: (lives, rng.random(10) < 0.8))),
]
FITTERS = {
    "MLE": lx.WeibullMLEFitter(),
    "KM": lx.ProductLimitFitter(),
    "least squares": lx.WeibullLeastSquaresFitter(),
    "resampled": lambda t, e, rng: lambda times: np.exp(-times / rng.choice(t, len(t)).mean()),
}


def assert_identical(one, other):
    for table in ("summary", "pointwise", "parameters", "failures"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True)
    assert one.table("bias").equals(other.table("bias"))


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_workers_do_not_change_the_result(backend):
    with joblib.parallel_config(backend=backend):
        parallel = lx.simulate(FITTERS, SCENARIOS, replications=200, n_jobs=2)
    assert_identical(parallel, lx.simulate(FITTERS, SCENARIOS, replications=200))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    marker, home = str(tmp_path / "killed"), os.getpid()

    def kill_one_worker_once(table):
        if os.getpid() != home:
            try:
                os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return 0.99
            os.kill(os.getpid(), signal.SIGKILL)
        return 0.99

    fitters = FITTERS | {"fatal": lx.WeightedKaplanMeierFitter(kill_one_worker_once)}
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    # Without an address of its own, the scheduler would still serve HTTP on every interface.
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        clustered = lx.simulate(fitters, SCENARIOS, replications=100)
    assert os.path.exists(marker)
    assert_identical(clustered, lx.simulate(fitters, SCENARIOS, replications=100))
