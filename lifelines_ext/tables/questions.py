"""What a table leaves open, with the options that settle it each way."""

from __future__ import annotations

from typing import Any, NamedTuple


class Needed(NamedTuple):
    """In an offer, a value that only the user has. `stand_in` serves to try the offer, and is never shown."""

    stand_in: Any


class Offer(NamedTuple):
    """One way to take the table: what it means, and the options that choose it."""

    meaning: str
    options: dict[str, Any]


def offer(meaning: str, /, **options: Any) -> Offer:
    return Offer(meaning, options)


class Unclear(ValueError):
    """A question if it is raised, and a doubt if it is kept. The likeliest offer is first."""

    def __init__(self, problem: str, *offers: Offer) -> None:
        super().__init__(problem)
        self.problem, self.offers = problem, offers
