"""However a warranty table is spelled, it gives the lifetimes that it was made from."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import lifelines_ext as lx
from tests.interpreted import interpreted_text
from tests.warranty_tables import LABELS, by_hand, expected_returns

spellings = st.sampled_from(sorted(LABELS)).map(LABELS.get)


@st.composite
def tables(draw):
    """A table by Periods, its shipments, whether they serve at once, and the same table spelled otherwise."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    means = expected_returns(draw(st.integers(4, 9)), start=f"2023-{draw(st.integers(1, 12)):02}")
    table = means.map(lambda mean: 1.0 + rng.poisson(mean), na_action="ignore")
    if own_period := draw(st.booleans()):
        table.index += 1
    if draw(st.booleans()):  # a month without a shipment
        table = table.drop(table.index[1])
    quiet = table.columns[2]
    if has_quiet_month := draw(st.booleans()):
        table[quiet] = np.nan
    shipped = pd.Series(rng.integers(900, 1100, len(table)), table.index)

    spelled = table.drop(columns=quiet) if has_quiet_month and draw(st.booleans()) else table
    if not own_period and draw(st.booleans()):
        spelled = spelled.reindex(columns=spelled.columns.insert(0, table.index[0]))
    spelled = spelled.fillna(0).astype(int) if draw(st.booleans()) else spelled
    spelled = spelled.iloc[draw(st.permutations(range(len(spelled))))]
    units = shipped[spelled.index].tolist()
    spelled = spelled.rename(index=draw(spellings), columns=draw(spellings))
    if margin := draw(st.sampled_from([None, "All", "Total"])):
        spelled[margin] = spelled.sum(axis=1)
    return by_hand(table, shipped, own_period=own_period), units, spelled


@settings(max_examples=80)
@given(tables())
def test_a_frame(case):
    right, units, spelled = case
    assert lx.warranty_lifetimes(units, spelled).to_numpy().tolist() == right


@settings(max_examples=40)
@given(tables(), st.sampled_from(",;"))
def test_a_file(case, delimiter):
    right, units, spelled = case
    spelled.insert(0, "Shipped", units)
    sample = interpreted_text(spelled.to_csv(index_label="Month", sep=delimiter)).groups[None].sample
    assert np.column_stack([sample.time, sample.upper, sample.weights]).tolist() == right
