"""The one place where a user's text file is decoded.

A detector such as charset-normalizer always makes a guess, from every code page. This tries only those that
Western offices save, and refuses a file that reads well in none, since a wrong guess garbles names silently.
"""

import codecs
import re
import unicodedata

from evacportal.common.errors import Invalid

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What Windows, an older Mac and Excel's "CSV (MS-DOS)" write for Western text, the likeliest first.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_SAMPLE = 200_000
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_UTF8_SEQUENCE = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_LOWER = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"
_UPPER = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒŠŽ"
_UNLIKELY = re.compile(
    "|".join(
        [
            rf"[^\x00-\x7f{_LOWER}{_UPPER}‘’“”–—…•°§½¼¾£€©®™±×·«»¿¡ºª²³µ\xa0]",
            rf"(?<=[a-z{_LOWER}])[{_UPPER}]",
            rf"(?<=[A-Z])[{_UPPER}](?=[A-Z]?[a-z])",
            r"(?<=[A-Za-z])[‘“”•°§½¼¾£€©®™±×·«»¿¡](?=[A-Za-z])",
            r"(?<=[A-Za-z])[‘“•§£¿¡«]",
            r"(?<![A-Za-z])[ÒÓÑ](?=[A-Z ])|(?<= )[ñóò](?= )",
            r"(?<=[^\x00-\x7f]{3})[^\x00-\x7f\xa0]",
        ]
    )
)


def decode_text(content: bytes) -> str:
    """The file's text, with no byte-order mark, `\\n` for line ends, and accents composed."""
    text = _decode(content).rstrip("\x1a")  # DOS ends a file with Ctrl-Z.
    if _BINARY.search(text):
        raise Invalid("This is not a text file. Save it as plain text, in UTF-8.", code="not_text")
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _decode(content: bytes) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), "") or _unmarked_utf16(content)
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        before = content[: error.start]
        sample = content[max(0, error.start - 100) : error.start + _SAMPLE]
        # A file that is partly UTF-8 has been damaged or pasted together; any one reading would garble it.
        mixed = _UTF8_SEQUENCE.search(content) and not _BINARY.search(sample.decode("latin-1"))
        if not marked and not mixed and (code_page := _code_page(content, sample)):
            return content.decode(code_page)
        line = before.decode(marked or "utf-8", "replace").count("\n") + 1
        raise Invalid(
            f"Line {line} has a character in an encoding that cannot be told. Save the file as UTF-8.",
            code="unknown_encoding",
        ) from None


def _unmarked_utf16(content: bytes) -> str:
    head = content[:2000]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _code_page(content: bytes, sample: bytes) -> str:
    """The Western code page in which the text reads most plausibly, or "" if it reads well in none."""
    if _BINARY.search(sample.decode("latin-1")):
        return "latin-1"  # The caller refuses it as not text.
    oddities = {}
    for name in _CODE_PAGES:
        try:
            content.decode(name)
        except UnicodeDecodeError:
            continue
        oddities[name] = len(_UNLIKELY.findall(sample.decode(name)))
    best = min(oddities, key=oddities.__getitem__)
    accented = len(sample) - len(sample.decode("ascii", "ignore"))
    return best if oddities[best] <= accented / 4 else ""
