"""Every offer is tried before it is shown, so that its line runs as it stands."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lifelines_ext.tables.questions import Needed, Offer, Unclear

# Loads the table with some more options, and gives the doubts that remain.
Attempt = Callable[[dict[str, Any]], Sequence[Unclear]]
MOST_OFFERS = 6
# An offer that brings a question is joined with each answer to it, through this many questions.
_MOST_STEPS = 3


def _filled(value: Any, fill: Callable[[Needed], Any]) -> Any:
    if isinstance(value, dict):
        return {name: _filled(each, fill) for name, each in value.items()}
    return fill(value) if isinstance(value, Needed) else value


def _then(first: Offer, second: Offer) -> Offer:
    meaning = f"{first.meaning}; and {second.meaning[0].lower()}{second.meaning[1:]}"
    return Offer(
        second.meaning if first.options.items() <= second.options.items() else meaning,
        first.options | second.options,
    )


def _in_turn(each: Sequence[Iterator[Offer]]) -> Iterator[Offer]:
    """The first of each, then the second of each, and so on."""
    while each:
        remaining = []
        for offers in each:
            for found in itertools.islice(offers, 1):
                remaining.append(offers)
                yield found
        each = remaining


def _completions(offer: Offer, attempt: Attempt, steps: int, faults: dict[str, str]) -> Iterator[Offer]:
    """The offer if it runs, and then with what would meet its first doubt."""
    try:
        doubts = attempt(_filled(offer.options, lambda needed: needed.stand_in))
    except ValueError as error:
        further = error.offers if isinstance(error, Unclear) else ()
        if not further:
            faults[offer.meaning] = str(error)
    else:
        yield offer
        further, steps = doubts[0].offers[:1] if doubts else (), min(steps, 1)
    joined = [_then(offer, each) for each in further[:MOST_OFFERS] if steps]
    yield from _in_turn([_completions(each, attempt, steps - 1, faults) for each in joined])


def tried(
    unclear: Sequence[Unclear], attempt: Attempt, meets_doubts: bool = True
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """The offers that run, by their meanings, with ``...`` for a value that the user must give.

    Also gives why the likeliest of the others do not, as a bad cell must not hide the right column.
    """
    offers = list(_in_turn([iter(each.offers) for each in unclear]))
    if len(offers) > MOST_OFFERS and list(offers[-1].options.values()) == [
        "none"
    ]:  # the way out keeps its place
        offers.insert(MOST_OFFERS - 1, offers.pop())
    faults: dict[str, str] = {}
    trial = attempt if meets_doubts else lambda options: attempt(options)[:0]
    found: dict[str, dict[str, Any]] = {}
    for meaning, options in _in_turn(
        [_completions(each, trial, _MOST_STEPS, faults) for each in offers[:20]]
    ):
        if (options := _filled(options, lambda _: ...)) not in found.values():
            found.setdefault(meaning, options)
        if len(found) == MOST_OFFERS:
            break
    bad_cells = [each.meaning for each in offers[:2] if faults.get(each.meaning, "").startswith("row ")]
    likeliest = bad_cells if found else list(faults)[:1]
    return found, [f"{meaning}, mend this first: {faults[meaning]}" for meaning in likeliest]
