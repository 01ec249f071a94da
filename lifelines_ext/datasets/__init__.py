"""Five published data sets of machine failures, as frames."""

from importlib import resources

import pandas as pd

__all__ = ["load_aarset", "load_device_a", "load_turbine_blades", "load_tyre_factory", "load_wool_factory"]


def _load(name: str) -> pd.DataFrame:
    with resources.files(__name__).joinpath(f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)


def load_wool_factory() -> pd.DataFrame:
    """100 times to failure, in days, of 12 machines in a wool textile factory, from Kadhim (2018).

    They cover six months, and none is censored. The thesis analyses them as if 100 units had been on test
    until the 30th failure, so its 70 survivors exist only by that cut.

    Returns
    -------
    pandas.DataFrame
        The column ``days``.

    References
    ----------
    Kadhim (2018), MSc thesis, University of Karbala.

    Examples
    --------
    >>> from lifelines_ext.datasets import load_wool_factory
    >>> load_wool_factory().shape
    (100, 1)
    """
    return _load("wool_factory")


def load_tyre_factory() -> pd.DataFrame:
    """Hours between failures of three machines in a tyre factory, from Saffawy and Al-Jammal (2006).

    Returns
    -------
    pandas.DataFrame
        The columns ``machine`` (M1, M2, M3) and ``hours``. Nothing is censored.

    References
    ----------
    Saffawy and Al-Jammal (2006), Tanmiyat al-Rafidain 28(82).

    Examples
    --------
    >>> from lifelines_ext.datasets import load_tyre_factory
    >>> list(load_tyre_factory().columns)
    ['machine', 'hours']
    """
    return _load("tyre_factory")


def load_aarset() -> pd.DataFrame:
    """Lives of 50 devices with a bathtub-shaped failure rate, from Aarset (1987).

    Returns
    -------
    pandas.DataFrame
        The column ``time``. Nothing is censored.

    References
    ----------
    Aarset (1987), How to identify a bathtub hazard rate, IEEE Transactions on Reliability 36(1).

    Examples
    --------
    >>> from lifelines_ext.datasets import load_aarset
    >>> len(load_aarset())
    50
    """
    return _load("aarset_devices")


def load_device_a() -> pd.DataFrame:
    """An accelerated test of 165 devices at four temperatures, from Meeker and Escobar (1998).

    The devices work at 10 degrees Celsius, at which none failed.

    Returns
    -------
    pandas.DataFrame
        The columns ``hours``, ``failed``, ``count`` and ``celsius``.

    References
    ----------
    Hooper and Amster (1990), as printed in Meeker and Escobar (1998), Statistical Methods for Reliability
    Data, table C.10.

    Examples
    --------
    >>> from lifelines_ext.datasets import load_device_a
    >>> int(load_device_a()["count"].sum())
    165
    """
    return _load("device_a")


def load_turbine_blades() -> pd.DataFrame:
    """The length of a crack in each of five turbine blades, read every 100,000 cycles.

    A blade has failed when its crack is 30 mm long.

    Returns
    -------
    pandas.DataFrame
        The columns ``blade``, ``kilocycles`` and ``crack_mm``.

    References
    ----------
    ReliaSoft, ReliaWiki, "Weibull Degradation Crack Propagation - Point Estimation" (revision 23721).

    Examples
    --------
    >>> from lifelines_ext.datasets import load_turbine_blades
    >>> load_turbine_blades().shape
    (25, 3)
    """
    return _load("turbine_blades")
