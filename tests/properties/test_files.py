"""A file gives the data that it was written from, or is refused. Nothing makes the reader crash."""

import re

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.interpreted import interpreted_text

seeds = st.integers(0, 10**6).map(np.random.default_rng)
dialects = st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("|", ".")])
statuses = st.sampled_from([(0, 1), (0.0, 1.0), (False, True), ("S", "F"), ("suspended", "Failed")])
headings = st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=8).map(lambda text: f"x{text}")


@settings(max_examples=60)
@given(seeds, dialects, statuses, st.permutations(["Hours", "Status", "Serial"]), st.booleans())
def test_lives_in_any_dialect(rng, dialect, status, order, are_whole):
    hours, failed = (1 + 900 * rng.weibull(2, 12)).round(0 if are_whole else 2), rng.random(12) < 0.6
    frame = pd.DataFrame({"Hours": hours, "Status": np.take(status, failed), "Serial": range(12)})
    sample = (
        interpreted_text(frame[order].to_csv(index=False, sep=dialect[0], decimal=dialect[1]))
        .groups[None]
        .sample
    )
    assert_allclose(sample.time, hours)
    assert sample.observed.tolist() == failed.tolist()


@settings(max_examples=40)
@given(seeds, dialects, headings, headings)
def test_named_columns_may_have_any_names(rng, dialect, first, second):
    hours, failed = (1 + 900 * rng.weibull(2, 8)).round(1), np.arange(8) % 3 > 0
    frame = pd.DataFrame({"a": hours, "b": np.where(failed, "failed", "running")})
    text = frame.to_csv(index=False, header=[first, second], sep=dialect[0], decimal=dialect[1])
    sample = interpreted_text(text, "--duration", "1", "--event", "2").groups[None].sample
    assert_allclose(sample.time, hours)
    assert sample.observed.tolist() == failed.tolist()


PIECES = re.split(
    " ",
    "0 1 2 12 3.5 1,5 -1 1e400 inf nan 2024-01-05 01/02/2024 12:30 Jan Feb End Start MEnd Repair F S Left "
    'hours failed status unit shipped count lower upper start end entry inspected Total # " - ² ٣ ',
)
grids = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)),
    st.integers(1, 5).flatmap(
        lambda width: st.lists(st.lists(st.sampled_from(PIECES), min_size=width, max_size=width), max_size=6)
    ),
    st.sampled_from(",;\t "),
)
options = st.sampled_from([[], [], ["--counts"], ["--unit", "1"], ["--shipped", "2"], ["--stress", "2=1"]])


def is_ours(error):
    """A message that a library raised is a crash, even if it is a ValueError."""
    trace = error.__traceback__
    while trace.tb_next:
        trace = trace.tb_next
    return trace.tb_frame.f_globals["__name__"].startswith("lifelines_ext") and str(error).count(" ") > 2


@settings(max_examples=300)
@given(st.one_of(grids, grids, st.text(max_size=60), st.binary(max_size=60)), options)
def test_arbitrary_text_is_read_or_refused(content, flags):
    try:
        data = interpreted_text(content, *flags)
    except ValueError as error:
        assert is_ours(error.__cause__) and str(error).rstrip()[-1] != ")", error
    else:
        assert all(np.isfinite(group.sample.time).all() for group in data.groups.values())
