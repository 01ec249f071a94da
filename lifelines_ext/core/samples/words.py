"""Labels in one spelling, the words that mark a unit as still working, and the months' names."""

import functools
import re
import unicodedata

# Arabic letters that are typed for one another, the Persian forms, and the stretching stroke.
_ARABIC_SPELLINGS = str.maketrans("ةىیک", "هييك", "ـ")


@functools.lru_cache(maxsize=10_000)
def key(name: str) -> str:
    """A name as lower-case words, without accents, vowel marks or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    letters = [c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)]
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold().translate(_ARABIC_SPELLINGS)))


def keys(listed: str) -> frozenset[str]:
    """The names in a list that spaces separate. An underscore joins the words of one name."""
    return frozenset(map(key, listed.split()))


SURVIVAL_WORDS = (
    "censored suspended suspension survived survivor running working alive surviving operating zensiert "
    "censuré censurado مبتور مراقب يعمل تعمل"
)


SURVIVED = keys(
    f"{SURVIVAL_WORDS} s c susp suspend right_censored still_running still_working in_service ok not_failed "
    "pass passed"
)


# In English, German, French and Spanish.
_MONTHS = [
    keys(names)
    for names in (
        "january januar janvier enero",
        "february februar février febrero",
        "march märz maerz mrz mars marzo",
        "april avril abril",
        "may mai mayo",
        "june juni juin junio",
        "july juli juillet julio",
        "august août agosto",
        "september septembre septiembre",
        "october oktober octobre octubre",
        "november novembre noviembre",
        "december dezember décembre diciembre",
    )
]


def month_number(word: str) -> int | None:
    """1 for the `key` of "January", or of its first three letters or more."""
    fits = (number for number, names in enumerate(_MONTHS, 1) if any(n.startswith(word) for n in names))
    return next(fits, None) if len(word) >= 3 else None
