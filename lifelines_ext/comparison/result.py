"""The result of `compare`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lifelines_ext.comparison.shown import Shown
from lifelines_ext.report.description import Report
from lifelines_ext.report.figures import plot_comparison
from lifelines_ext.report.findings import Findings
from lifelines_ext.report.samples import sample_report
from lifelines_ext.report.views import view_of


class Comparison(Shown, Findings):
    """The methods tried on one data set, and a verdict. Print it, or show it in a notebook.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each method: its ``family`` and ``parameters``; ``AICc`` at its own estimate; the
        ``p_value`` of its family's fit test; ``km_distance``, the largest gap to Kaplan-Meier; ``imse``
        and ``imse_se``, simulated for the chosen family only; and a ``note``.
    fitters : dict
        The fitted objects, by the same names.
    recommended : fitter
        One named method, with parameters to quote.
    recommended_name, reason : str
    failure_rate : str
        Whether the rate rises or falls with age, in a sentence. `reason` opens with it.
    average : ModelAverageFitter or None
        The families, weighed. None for counts, with ``average=False``, with `shape`, with one failure
        or none, and where no model fits.
    modes : FailureModesFitter or None
        The fit by cause, if `modes` were given.
    answer : fitter
        `average`, or without one `recommended`.
    cautions, shortcuts : list of str
        What to know before acting on the answer, and what was skipped because the data are large.
    reliability, b_lives : pandas.DataFrame
        The answer's R(t) and B-lives, with limits. For counts: P(X > k), and the spares
        that are enough in that percentage of missions.
    mean_life : pandas.DataFrame or None
        The answer's mean life, with limits; None for counts. A step curve's counts only the time up to the
        age in ``attrs["restricted_to"]``.
    weibull_shape : three floats or None
        The shape of the Weibull MLE, and its limits.
    requirement : pandas.Series or None
        The verdict on `require` in `analyse`. It is ``shown`` if ``lower``, a one-sided limit at
        ``confidence``, reaches what is ``required`` at ``time``; and ``contradicted`` if ``upper``, which is
        one-sided too, does not. ``confidence_reached`` may be NaN if it is under 0.5. ``by_count`` says that
        the limit is that of a demonstration plan, and ``beyond_data`` that no unit ran so long.
    time_unit : str or None
        That of the ages or exposures, if it is known.
    spares : pandas.Series or None
        For counts: the stock to hold for that percentage of missions, with the error of the rate counted.
    forecast, replacement : pandas.DataFrame, pandas.Series or None
        The answer's `forecast` and `replacement_age`, if they were asked for.
    saving_limits : two floats or None
        The confidence limits of the replacement's saving.
    shape : two floats or None
        The range of shapes that the answer rests on, if one was given. A single shape has equal ends.
    data_alone : pandas.DataFrame or None
        With `shape`, the B-lives that the data give without it.
    objection : str
        How the data contradict `shape`, if they do. It is also the first caution.
    description : str
        The data in a line.
    mission : float or None
        For counts, the exposure that the answer refers to.
    random_state : int
        The seed that repeats this result.
    within_cover : pandas.Series or None
        For a warranty table with a ``cover``: the share that will come back within it, as ``estimate``,
        ``lower`` and ``upper``. The estimate is NaN where no model reaches that far.
    forecast_by_period : pandas.DataFrame or None
        For a warranty table's `forecast`: each period's returns from the units already ``shipped`` and from
        those still ``to_ship``; and the ``total`` up to that ``horizon``, with ``lower`` and ``upper``.

    Examples
    --------
    >>> from lifelines_ext import compare
    >>> comparison = compare([4, 7, 5, 4, 6, 3], kind="counts")
    >>> comparison.recommended_name, comparison.b_lives.loc[95, "estimate"].item()
    ('Poisson MLE', 9.0)
    """

    def plot(self, ax: Any = None, methods: Sequence[Any] | None = None) -> Any:
        """Draw the curves over Kaplan-Meier's, the answer bold and with its band.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        methods : list of names, optional
            The others to draw; by default, the few that fit best. Give ``list(fitters)`` for all.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plot_comparison(self, view_of(self), ax, methods)

    def _report(self) -> Report:
        return sample_report(self)
