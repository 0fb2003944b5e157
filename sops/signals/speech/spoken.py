"""A message the way a dispatcher says it: "1400 N Cox St" is "fourteen hundred North Cox Street"."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from sops.signals.speech import lexicon
from sops.signals.speech.numbers import number_words

MOST_CHARACTERS = 5000

_TOKEN = re.compile(
    r"\ue000[^\ue001]*\ue001"  # What the department's own list has already settled.
    r"|\d+(?:st|nd|rd|th)\b|\d+(?:,\d{3})+\b|\d+(?:[.:/]\d+)?"
    r"|[a-z]+(?:'[a-z]+)*|[.,;:!?&/#@%()]|(?<= )-+(?= )",
    re.IGNORECASE,
)
_PUNCTUATION = dict.fromkeys(".!?", ".") | dict.fromkeys(",;:()-", ",")
_SYMBOLS = {"&": "and", "@": "at", "%": "percent"}
_PLAIN = str.maketrans(
    {"’": "'", "‘": "'", "–": "-", "—": " - ", "½": " 1/2", "°": " degrees ", "\ue000": " ", "\ue001": " "}
    | {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ł": "l", "Ł": "L"}
)


def spoken(text: str, pronunciations: Mapping[str, str] | None = None) -> str:
    """Only letters, spaces, apostrophes, commas and full stops come out, so nothing can be markup.

    The result is empty for a message that cannot be said whole: a person then reads it.
    """
    if len(text) > MOST_CHARACTERS:
        return ""
    letters = sum(map(str.isalpha, text))
    text = _plain(text)
    if sum(map(str.isalpha, text)) < letters / 2:  # It is in a script that the voices do not know.
        return ""
    lowered = text.lower()
    own = [(_plain(written), said) for written, said in (pronunciations or {}).items()]
    return _spoken(text, tuple(entry for entry in own if entry[0] and entry[0].lower() in lowered))


def sentences(words: str) -> list[str]:
    """Each is spoken and kept apart, so a new hazard costs only the sentence that holds it."""
    return [f"{part.strip()}." for part in words.split(".") if part.strip()]


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN))
    return " ".join(
        "".join(c if c.isascii() else " " for c in letters if not unicodedata.combining(c)).split()
    )


@lru_cache(maxsize=1024)
def _spoken(text: str, own: tuple[tuple[str, str], ...]) -> str:
    text = re.sub(r"\b(?:[A-Z]\.){2,}", lambda found: found[0].replace(".", ""), _with_own(text, own))
    tokens = _without_abbreviation_dots(_TOKEN.findall(text))
    words = " ".join(_word(tokens, index) for index in range(len(tokens)))
    words = re.sub(r"[ ,]*\.[ ,.]*", ". ", words)
    words = re.sub(r" *,[ ,]*", ", ", words)
    return " ".join(words.split()).lstrip("., ") if len(words) <= MOST_CHARACTERS else ""


def _with_own(text: str, own: tuple[tuple[str, str], ...]) -> str:
    if not own:
        return text
    said = {written.lower(): _spoken(_plain(words[:200]), ()) for written, words in own}
    longest_first = "|".join(map(re.escape, sorted(said, key=len, reverse=True)))
    return re.sub(
        rf"(?<![a-z0-9])(?:{longest_first})(?![a-z0-9])",
        lambda found: f"\ue000{said[found[0].lower()]}\ue001",
        text,
        flags=re.IGNORECASE,
    )


def _without_abbreviation_dots(tokens: list[str]) -> list[str]:
    """The dot of "N." or "St." ends no sentence, unless it closes an address."""
    kept: list[str] = []
    for index, token in enumerate(tokens):
        after = _at(tokens, index + 1)
        if token == "." and kept and after:
            word = kept[-1].lower()
            leads = word in lexicon.TITLES and _leads_name(kept[-3:], tokens[index + 1 : index + 5])
            ends_name = _at(kept, len(kept) - 2).lower() in {*lexicon.STREETS, *lexicon.LETTERED}
            heading = word in lexicon.DIRECTIONS and not ends_name
            known = word in lexicon.STREETS or word in lexicon.WORDS or word == "no"
            goes_on = not after[0].isupper() or after.lower() in lexicon.DIRECTIONS | lexicon.WORDS
            if leads or heading or word in lexicon.LEADING or (known and goes_on):
                continue
        kept.append(token)
    return kept


def _leads_name(ending: list[str], coming: list[str]) -> bool:
    """Whether the "St" that ends these tokens is a saint: so in "N St. Paul St", not in "E St. Leave now"."""
    if _at(ending, len(ending) - 2).lower() in lexicon.DIRECTIONS:
        return any(word.lower() in lexicon.STREET_WORDS for word in coming[1:])
    return not _follows_name(ending, len(ending) - 1)


def _at(tokens: list[str], index: int) -> str:
    return tokens[index] if 0 <= index < len(tokens) else ""


def _follows_name(tokens: list[str], index: int) -> bool:
    """Whether "St" or "Dr" comes after a street's name, and so is no saint or doctor."""
    before = _at(tokens, index - 1)
    after = _at(tokens, index + 1).lower()
    if before.lower() in lexicon.DIRECTIONS:  # "1400 E St NW", but "20 N St Paul St".
        return after in ("", ",", ".", *lexicon.DIRECTIONS, *lexicon.NOT_NAMES)
    if not before or before.isdigit() or before.lower() in lexicon.NOT_NAMES:
        return False
    if before.lower() in lexicon.STREETS and _follows_name(tokens[index - 2 : index], 1):
        return False  # "Elm St St Louis".
    return before[0].isalnum() or before[0] == "\ue000"


def _word(tokens: list[str], index: int) -> str:
    token = tokens[index]
    before = _at(tokens, index - 1)
    after = _at(tokens, index + 1)
    word = token.lower()
    if token[0] == "\ue000":
        return token[1:-1]
    if token[0].isdigit():
        return number_words(word)
    if not token[0].isalpha():
        if token == "/":
            return "and" if before.lower() in lexicon.STREETS else "or"
        if token == "#":
            return "number" if after[:1].isdigit() else ""
        return _SYMBOLS.get(token) or _PUNCTUATION[token[0]]
    if word in lexicon.TITLES and not _follows_name(tokens, index) and after[:1].isalpha():
        return lexicon.TITLES[word]
    if word in lexicon.DIRECTIONS and _is_direction(token, before.lower(), after.lower(), tokens, index):
        return lexicon.DIRECTIONS[word]
    if after[:1].isdigit() and (token in lexicon.ROUTES or token == "No"):
        return lexicon.ROUTES.get(token, "number")
    if word == "ste" and len(after) > 1 and after.isalpha():
        return "Saint"
    if word == "ft":
        return "feet" if before[:1].isdigit() and not after[:1].isupper() else "Fort"
    if word in lexicon.STREETS and before[:1] not in ("", ".", ","):
        return lexicon.STREETS[word]
    return lexicon.WORDS.get(word) or lexicon.TERMS.get(token) or _ordinary(token, before, after)


def _is_direction(token: str, before: str, after: str, tokens: list[str], index: int) -> bool:
    if before in lexicon.LETTERED or _at(tokens, index - 2).lower() in ("apt", "apartment", "suite", "ste"):
        return False
    if len(token) == 2:
        return True
    if after in lexicon.STREET_WORDS:  # "E St" is a street named E.
        return after in lexicon.TITLES and not _follows_name(tokens, index + 1)
    return not (after.isdigit() and not before.isdigit())  # "E 9" is an engine.


def _ordinary(token: str, before: str, after: str) -> str:
    if token == "A" and (before[:1].isdigit() or before.lower() in lexicon.LETTERED or after == "side"):
        return "ay"
    if not token.isupper() or len(token) == 1:
        return token
    if not re.search("[AEIOUY]", token):
        return " ".join(token)
    return token.capitalize()  # Dispatch systems write in capitals, which an engine would spell out.
