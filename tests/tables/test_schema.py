"""A schema reads another table just as the first was read, or says which column does not fit."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import lifelines_ext as lx
from tests.interpreted import interpreted
from tests.known_tables import FAILED, HOURS, KINDS, PUMPS, TRUE_LIVES, figures, lives_in


@pytest.mark.parametrize("kind", KINDS)
def test_a_schema_gives_the_same_samples_after_json_and_pickle_and_from_a_file(kind, saved):
    frame, options = KINDS[kind]
    first = interpreted(frame, **options)
    as_json = json.loads(json.dumps(first.schema.to_dict(), allow_nan=False))
    for schema in (first.schema, as_json, pickle.loads(pickle.dumps(first.schema))):
        for data in (frame, saved(frame.to_csv(index=False))):
            again = interpreted(data, schema=schema)
            assert (figures(again), again.schema, again.kind) == (figures(first), first.schema, first.kind)


@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_column_is_named(kind):
    frame, options = KINDS[kind]
    schema = interpreted(frame, **options).schema
    for name in schema.roles().values():
        with pytest.raises(ValueError, match=f'does not fit.* no column "{name}"'):
            interpreted(frame.rename(columns={name: "other"}), schema=schema)


@pytest.mark.parametrize("kind", ["counts", "periods", "stress"])
def test_the_whole_answer_is_the_same_by_the_schema(kind):
    frame, options = KINDS[kind]
    first = lx.analyse(frame, **options)
    assert lx.analyse(frame, schema=pickle.loads(pickle.dumps(first)).schema).to_dict() == first.to_dict()


def test_a_schema_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        interpreted(PUMPS).schema.duration = "km"


def test_loading_goes_by_the_schemas_codes_and_not_by_the_heading():
    schema = {
        "kind": "lives",
        "duration": "cost",
        "event": {"column": "censored", "failed": [1], "censored": [0]},
    }
    table = interpreted(pd.DataFrame({"hours": 5, "cost": HOURS, "censored": FAILED}), schema=schema)
    assert (lives_in(table), table.doubt) == (TRUE_LIVES, None)


def test_a_new_code_is_refused_and_not_taken_for_a_survivor():
    seals = pd.DataFrame({"hours": HOURS, "reason": np.where(FAILED, "Leak", "PM")})
    schema = interpreted(seals, event="reason", failed="Leak").schema
    with pytest.raises(ValueError, match='row 0, column "reason": "Crack" is not a code of the `schema`'):
        interpreted(seals.replace("Leak", "Crack"), schema=schema)


@pytest.mark.parametrize("first_month", [0, 1])
def test_a_flag_may_take_its_other_value_and_another_type(first_month):
    schema = interpreted(PUMPS.assign(failed=first_month)).schema
    assert lives_in(interpreted(PUMPS.astype({"failed": bool}), schema=schema)) == TRUE_LIVES


def test_the_order_of_day_and_month_and_the_decimal_mark_carry_over(saved):
    schema = interpreted(pd.DataFrame({"start": ["13/01/2024"], "end": ["20/01/2024"]})).schema
    later = pd.DataFrame({"start": ["01/02/2024"], "end": ["05/02/2024"]})
    assert lives_in(interpreted(later, schema=schema))[0] == [4]
    schema = interpreted(saved("hours\tfailed\n12,5\t1\n")).schema
    assert lives_in(interpreted(saved("hours\tfailed\n1,250\t1\n7\t0\n"), schema=schema))[0] == [1.25, 7]


def test_next_months_returns_are_taken_in():
    frame, options = KINDS["shipments"]
    schema = interpreted(frame[:2].drop(columns="3"), shipped="sold", **options).schema
    assert figures(interpreted(frame, schema=schema)) == figures(interpreted(frame, **options))


def test_an_option_takes_the_place_of_a_field_or_is_refused():
    frame, schema = PUMPS.assign(site=list("ab") * 5), interpreted(PUMPS).schema
    assert list(interpreted(frame, schema=schema, by="site").groups) == ["a", "b"]
    for options in ({"failed": 0}, {"unit": "site"}, {"counts": True}):
        with pytest.raises(ValueError, match=f"`{next(iter(options))}` does not"):
            interpreted(frame, schema=schema, **options)


@pytest.mark.parametrize(
    "schema",
    [7, "no such file", {}, {"kind": "lives"}, {"kind": "lives", "duration": "hours", "colour": 1}]
    + [{"kind": "lives", "duration": "hours", "event": "failed"}],
)
def test_what_is_no_schema_is_refused(schema):
    with pytest.raises(ValueError, match="`schema`|`duration`"):
        lx.analyse(PUMPS, schema=schema)


def test_the_command_reads_next_months_file_by_its_own_json(run, tmp_path):
    may, june, stored = (tmp_path / name for name in ("may.csv", "june.csv", "may.json"))
    pd.DataFrame({"x": HOURS[:6], "y": 1 - np.array(FAILED[:6])}).to_csv(may, index=False)
    pd.DataFrame({"hours": 1, "y": 1 - np.array(FAILED), "x": HOURS}).to_csv(june, index=False)
    stored.write_text(
        run("compare", may, "--duration", "x", "--event", "y", "--failed", "0", "--format", "json")[1]
    )
    status, output, _ = run("compare", june, "--schema", stored)
    assert status == 0 and "10 units: 4 failed" in output
