"""The analysis that suits each schema."""

from __future__ import annotations

from lifelines_ext.analysis.kinds.base import Kind
from lifelines_ext.analysis.kinds.counts import Counts
from lifelines_ext.analysis.kinds.covariates import LivesWithCovariates
from lifelines_ext.analysis.kinds.lives import Lives
from lifelines_ext.analysis.kinds.repairs import Repairs
from lifelines_ext.analysis.kinds.shipments import Shipments
from lifelines_ext.analysis.kinds.stress import StressTest
from lifelines_ext.analysis.kinds.wear import WearTest
from lifelines_ext.tables import schema as schemas

# Stored analyses name their kind by its key.
KINDS: dict[str, Kind] = {
    "counts": Counts(),
    "wear": WearTest(),
    "stress": StressTest(),
    "shipments": Shipments(),
    "tallies": Lives(),
    "totals": Lives(),
    "repairs": Repairs(),
    "lives": Lives(),
    "covariates": LivesWithCovariates(),
}
_OWN_KINDS: dict[type, str] = {
    schemas.Counts: "counts",
    schemas.Wear: "wear",
    schemas.Shipments: "shipments",
    schemas.Log: "repairs",
}


def method_for(schema: schemas.Schema) -> str:
    if getattr(schema, "covariates", ()):
        return "covariates"
    return _OWN_KINDS.get(type(schema), "stress" if getattr(schema, "stress", ()) else "lives")
