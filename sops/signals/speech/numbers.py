"""Numbers as they are said on the radio: 1400 is "fourteen hundred", and 305 is "three oh five"."""

import re

# These few lines stand in for a library whose import alone would slow the first order after a restart.
_WORDS = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety"""
NAMES = dict(zip([*range(20), *range(20, 100, 10)], _WORDS.split(), strict=True))
_SCALES = ((1_000_000, "million"), (1000, "thousand"), (100, "hundred"))
_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth"}
_ORDINALS |= {"eight": "eighth", "nine": "ninth", "twelve": "twelfth"}
_FRACTIONS = {"1/2": "and a half", "1/4": "and a quarter", "3/4": "and three quarters"}


def number_words(token: str) -> str:
    if token in _FRACTIONS:
        return _FRACTIONS[token]
    if token[-1].isalpha():
        return _ordinal(token[:-2]) if len(token) <= 6 else _digits(token[:-2])
    if "," in token:
        whole = token.replace(",", "")
        return _words(whole) if len(whole) <= 9 else _digits(whole)
    first, mark, second = re.split(r"([.:/])", token) if not token.isdigit() else (token, "", "")
    if mark == ".":
        return f"{_in_pairs(first)} point {_digits(second)}"
    if mark == ":" and second == "00":
        return f"{_in_pairs(first)} hundred"
    return f"{_in_pairs(first)} {_in_pairs(second)}".strip()


def _words(digits: str | int) -> str:
    value = int(digits)
    if value in NAMES:
        return NAMES[value]
    if value < 100:
        return f"{NAMES[value - value % 10]} {NAMES[value % 10]}"
    size, name = next(scale for scale in _SCALES if value >= scale[0])
    return f"{_words(value // size)} {name}" + (f" {_words(value % size)}" if value % size else "")


def _ordinal(digits: str) -> str:
    *leading, last = _words(digits).split()
    return " ".join([*leading, _ORDINALS.get(last) or re.sub("y$", "ie", last) + "th"])


def _digits(digits: str) -> str:
    return " ".join(_words(digit) for digit in digits)


def _in_pairs(digits: str) -> str:
    if len(digits) == 2 and digits[0] == "0":
        return f"oh {_words(digits[1])}"
    if not digits or digits[0] == "0" or len(digits) > 5:
        return _digits(digits)
    if len(digits) <= 2 or digits.endswith("000"):
        return _words(digits)
    if len(digits) == 5:
        return _digits(digits)
    return f"{_words(digits[:-2])} {'hundred' if digits.endswith('00') else _in_pairs(digits[-2:])}"
