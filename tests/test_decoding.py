import pytest

from evacportal.common.decoding import decode_text
from evacportal.common.errors import Invalid

ROSTER = "name,unit\nJosé Muñoz,Engine 9\nZoë Bélanger,Ladder 2\nJörg Müller,Rescue 1\n"
PROSE = "Say “Evacuate” – don’t wait. It’s 500°F at the café.\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
@pytest.mark.parametrize("text", [ROSTER, PROSE, "name\nRenée\n", "O’Brien\n"], ids=range(4))
def test_text_reads_the_same_in_any_common_encoding(text, encoding):
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize("text", [ROSTER, "name\nRenée\n"], ids=range(2))
def test_a_dos_export_reads_the_same(text):
    assert decode_text(text.encode("cp850") + b"\x1a") == text


def test_line_ends_and_accents_are_made_uniform():
    assert decode_text("a\r\nb\rc\r\r\ne\u0301\n".encode()) == "a\nb\nc\né\n"
    assert decode_text(b"") == ""


@pytest.mark.parametrize(
    "content",
    [
        "name\nПожарная часть\n".encode("cp1251"),
        "name\n消防署の名前\n".encode("cp932"),
        "José\n".encode() + "Zoë\n".encode("cp1252"),
        "name\nZoë".encode("utf-16")[:-1],
    ],
    ids=["cyrillic", "japanese", "mixed", "cut"],
)
def test_what_cannot_be_told_is_refused_by_line_and_never_guessed(content):
    with pytest.raises(Invalid, match=r"Line 2 .* Save the file as UTF-8"):
        decode_text(content)


@pytest.mark.parametrize(
    "content", [b"PK\x03\x04\x14\x00\xff\xfe\x81", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(99)]
)
def test_a_binary_file_is_refused(content):
    with pytest.raises(Invalid, match="not a text file"):
        decode_text(content)
