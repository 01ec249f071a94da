"""Labels in one spelling, and the words that mark a unit as still working."""

import re
import unicodedata

# Arabic letters that are typed for one another, the Persian forms, and the stretching stroke.
_ARABIC_SPELLINGS = str.maketrans("ةىیک", "هييك", "ـ")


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
