"""Files in and out."""

import io
import json
import zipfile
from dataclasses import replace

import docx
import pypdfium2
import pytest
import typst
from django.db import connection
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from hypothesis import given
from hypothesis import strategies as st

from evacportal.agencies.access import SYSTEM
from evacportal.common import offload
from evacportal.common.errors import Invalid, Refusal, TooLarge
from sops import actions, examples
from sops.documents import downloads, importing, pdf_text, printing, uploads, word
from sops.documents import plain as plain_text
from sops.library import prose
from sops.models import Version
from sops.signals import limits
from sops.signals.spec import Radio, RadioStep, Tone, ToneShape
from tests.sops.library.helpers import HOSTILE, by, named, pdf_pages, plain, wav
from tests.sops.support import approved, draft, put_in_force

W = nsdecls("w")
LEVELS = f"""<w:abstractNum {W} w:abstractNumId="90">
  <w:lvl w:ilvl="0"><w:start w:val="4"/><w:numFmt w:val="decimal"/><w:lvlText w:val="2.%1"/></w:lvl>
  <w:lvl w:ilvl="1"><w:start w:val="1"/><w:numFmt w:val="lowerLetter"/><w:lvlText w:val="(%2)"/></w:lvl>
</w:abstractNum>"""


def saved(document):
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def word_sop():
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Alder Fire, SOP No. 2.40"
    document.add_heading("Roof operations", 0)
    document.add_heading("Purpose", 1)
    paragraph = document.add_paragraph("Leave ")
    paragraph.add_run("at once ").bold = True
    paragraph.add_run("if 2*3 <b>fails</b>.")
    paragraph._p.append(parse_xml(f"<w:del {W}><w:r><w:delText> Old.</w:delText></w:r></w:del>"))
    paragraph._p.append(parse_xml(f'<w:ins {W}><w:r><w:t xml:space="preserve"> New.</w:t></w:r></w:ins>'))
    document.add_paragraph("Ladder", "List Bullet")
    numbering = document.part.numbering_part.element
    numbering.insert(0, parse_xml(LEVELS))
    numbering.append(parse_xml(f'<w:num {W} w:numId="90"><w:abstractNumId w:val="90"/></w:num>'))
    for level, words in [(0, "Sound"), (1, "Horn"), (1, "Radio"), (0, "Count"), (1, "Crew")]:
        numbered = f'<w:numPr {W}><w:ilvl w:val="{level}"/><w:numId w:val="90"/></w:numPr>'
        document.add_paragraph(words)._p.get_or_add_pPr().append(parse_xml(numbered))
    for cell, words in zip(document.add_table(2, 2)._cells, ["Unit", "Job", "E1", "a|b\nc"], strict=True):
        cell.text = words
    return saved(document)


def test_a_word_file_keeps_its_structure_its_numbers_and_its_original(cast, client_of):
    data, client = word_sop(), client_of(cast.author)
    upload = {"agency": "alder", "file": named("roofs.docx", data)}
    answer = client.post("/api/v1/versions/import/", upload, "multipart").json()

    assert (answer["number"], answer["title"], answer["status"]) == ("2.40", "Roof operations", "draft")
    assert answer["content"]["text"].split("\n\n") == [
        "## Purpose",
        r"Leave **at once** if 2\*3 \<b>fails</b>. New.",
        "- Ladder",
        *("2.4 Sound", "(a) Horn", "(b) Radio", "2.5 Count", "(a) Crew"),
        "| Unit | Job |\n| --- | --- |\n| E1 | a\\|b c |",
    ]
    assert "tracked changes" in answer["warnings"][0]
    (original,) = answer["attachments"]
    assert client.get(f"/api/v1/versions/{answer['id']}/attachments/{original['sha256']}/").content == data


def test_word_loses_no_meaning_to_deleted_clauses_raised_digits_symbols_or_links():
    document = docx.Document()
    document.add_paragraph("Sound", "List Number")
    document.add_paragraph("", "List Number")._p.pPr.append(parse_xml(f"<w:rPr {W}><w:del/></w:rPr>"))
    paragraph = document.add_paragraph("Leave at 10", "List Number")
    paragraph.add_run("2").font.superscript = True
    paragraph.add_run(" or ")._r.append(parse_xml(f'<w:sym {W} w:font="Symbol" w:char="F0A3"/>'))
    paragraph.add_run(" at once", "Strong")
    target = document.part.relate_to("https://example.test/m", RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
    link = f'<w:hyperlink {nsdecls("w", "r")} r:id="{target}"><w:r><w:t>Maps</w:t></w:r></w:hyperlink>'
    document.add_paragraph("", "List Bullet")._p.append(parse_xml(link))
    document.add_paragraph("North", "List Bullet 2")
    table = document.add_table(2, 2)
    table.cell(0, 0).text = "Kept"
    table.rows[1]._tr.get_or_add_trPr().append(parse_xml(f"<w:del {W}/>"))

    assert json.loads(word.read(saved(document)))["text"].split("\n\n") == [
        "1. Sound",
        "2. Leave at 10² or (symbol) **at once**",
        "- Maps (https://example.test/m)",
        "  - North",
        "| Kept |  |\n| --- | --- |",
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "SOG-304.2\nSubject:\nRoof work\nText."),
        ("a.txt", "Supersedes: SOG 12\n\nSOG 304.2 – Roof work\n\nText."),
        ("a.md", "| Replaces | SOG 12 |\n|-|-|\n| **SOG No.** 304.2 | Title: Roof work |"),
        ("a.md", "# SOP 304.2: Roof work\nText."),
        ("SOG 304.2 - Roof work.txt", "See SOG 12 for ladders."),
    ],
)
def test_the_number_and_title_are_the_documents_own_and_not_those_that_it_cites(name, text):
    spec = importing.read(name, text.encode()).spec
    assert (spec.number, spec.title) == ("304.2", "Roof work")


def test_a_pdfs_headers_and_page_numbers_are_kept_out_of_its_sentences():
    source = """#set page(header: [Alder Fire], footer: context counter(page).display("1 of 1", both: true))
        1.0 Purpose #parbreak() Every officer knows where #pagebreak() each member is. #parbreak()
        Turn to page 1"""
    found = json.loads(pdf_text.read(typst.compile(source.encode(), ignore_system_fonts=True)))
    assert found["text"].split("\n\n") == [
        "Alder Fire",
        "## 1.0 Purpose",
        "Every officer knows where each member is.",
        "Turn to page 1",
    ]


def test_a_pdf_gives_its_text_and_no_write_lock_is_held_meanwhile(
    transactional_db, cast, client_of, monkeypatch
):
    printed, run, held = printing.version_pdf(draft(cast.neighbour, plain())), offload.run, []
    monkeypatch.setattr(
        offload, "run", lambda *a, **k: held.append(connection.in_atomic_block) or run(*a, **k)
    )
    upload = {"agency": cast.department.pk, "source": "file", "file": named("Hose.PDF", printed)}
    client_of(cast.author).post("/admin/sops/procedure/add/", upload, "multipart")
    assert "Test every length each spring." in Version.objects.get(procedure__agency=cast.department).text
    assert held == [False]


def blank_pdf(pages):
    document = pypdfium2.PdfDocument.new()
    for _ in range(pages):
        document.new_page(612, 792)
    return saved(document)


def test_a_scan_says_that_it_has_no_text_and_is_kept():
    found = importing.read("SOG 12 scan.pdf", blank_pdf(1))
    assert (found.spec.number, found.spec.text, len(found.attachments)) == ("12", "", 1)
    assert "looks like a scan" in found.warnings[0]


def zipped(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a.docx", lambda: zipped(**{"word/document.xml": bytes(uploads.UNPACKED_BYTES + 1)}), "Unpacked"),
        ("a.docx", lambda: zipped(**{"word/document.xml": "<"}), "cannot be read"),
        ("a.docx", lambda: b"PK\x03\x04 cut short", "damaged"),
        ("a.docx", lambda: b"Only text", "is not one inside"),
        ("a.doc", lambda: b"\xd0\xcf\x11\xe0 old", "save it as .docx"),
        ("a.xlsx", lambda: zipped(**{"xl/workbook.xml": ""}), "neither a Word file"),
        ("a.zip", lambda: zipped(**{"procedure.yaml": "format: 1\nnumber: 1\ntitle: T"}), "incomplete"),
        ("a.pdf", lambda: b"%PDF-1.7 cut short", "damaged"),
        ("a.pdf", lambda: blank_pdf(uploads.PAGES + 1), "501 pages"),
        ("a.png", lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("a.txt", lambda: b"", "empty"),
        ("a.txt", lambda: b" \n", "no text"),
        ("a.txt", lambda: b"a" * (limits.TEXT_CHARACTERS + 1), "limit is 500,000"),
        ("a.txt", lambda: b"a" * (uploads.FILE_BYTES + 1), "limit is 10 MB"),
        ("a.yaml", lambda: b"format: 1\nnumber: 1\ntitel: T", "Line 3"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(name, make, message):
    with pytest.raises(Refusal, match=message):
        importing.read(name, make())


def test_work_past_its_time_limit_is_ended():
    with pytest.raises(TooLarge, match=r"Reading took more than 0\.001 seconds"):
        offload.run("sops.documents.word.read", b"", what="Reading", seconds=0.001)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, newline):
    text = "SOG 4.03\nSubject: Café fires\n\nPURPOSE\n• Don’t enter\n1. Sound the\n\nhorn.\n2. Count *all*.\n"
    spec = importing.read("x.TXT", text.replace("\n", newline).encode(encoding)).spec
    assert (spec.number, spec.title) == ("4.03", "Café fires")
    assert spec.text.split("\n\n")[2:] == [
        "## PURPOSE",
        "- Don’t enter",
        "1. Sound the horn.",
        r"2. Count \*all\*.",
    ]


def test_markdown_reads_the_same_with_no_break_or_trailing_spaces():
    text = "# SOP 7: Roofs\n\n## Purpose\n\n- Get down\n"
    saved_as = (text, text.replace(" ", "\xa0"), text.replace("\n", " \n"))
    assert {importing.read("a.md", each.encode()).spec for each in saved_as} == {
        plain("7", "Roofs", "## Purpose\n\n- Get down")
    }


def words_of(nodes):
    return "".join(node["text"] + words_of(node["children"]) for node in nodes)


@given(st.text("ab #*_`[]()<>|~&;\\=+!:/\n", max_size=60))
def test_plain_text_is_never_read_as_markup(text):
    text = "\n".join(
        f"{line}x" for line in text.split("\n") if not plain_text.BULLET.match(f"{line}x".strip())
    )
    assert words_of(prose.tree(plain_text.to_markdown(text))).replace(" ", "") == "".join(text.split())


def test_a_list_keeps_the_numbers_that_were_typed():
    assert [f'value="{n}"' in prose.page("3. a\n7. b").html for n in (3, 7)] == [True, True]
    assert 'value="2"' in prose.page("1. a\n1. b").html


def recorded(cast):
    tone, voice = (
        actions.add_recording(cast.department, "a.wav", wav(hertz), actor=SYSTEM).sha256
        for hertz in (600, 900)
    )
    spec = examples.load("gloucester")
    radio = Radio((RadioStep("ours", 2), RadioStep(say="Get out.", recording=voice)))
    signals = (replace(spec.signals[0], radio=radio), *spec.signals[1:])
    return replace(spec, tones=(Tone("ours", ToneShape.RECORDING, recording=tone),), signals=signals)


def test_an_export_imports_elsewhere_with_the_same_hash_sound_and_attachments(cast):
    version = draft(cast.department, recorded(cast))
    with pytest.raises(Invalid, match="not among this agency's"):
        draft(cast.elsewhere, version.spec)
    alone = actions.import_draft(
        cast.neighbour, importing.read("a.yaml", downloads.procedure_file(version)), actor=SYSTEM
    )
    assert alone.content_hash == version.content_hash

    actions.attach_file(version, "../Plan é.png", b"\x89PNG", actor=SYSTEM)
    packed = actions.import_draft(
        cast.elsewhere, importing.read("a.zip", downloads.package(version)), actor=SYSTEM
    )
    assert (packed.content_hash, packed.content.attachments[0].name) == (version.content_hash, "Plan é.png")
    assert downloads.procedure_file(packed) == downloads.procedure_file(version)


def test_attachments_have_limits(cast):
    version = actions.attach_file(
        draft(cast.department, plain()), "a", bytes(uploads.FILE_BYTES), actor=SYSTEM
    )
    with pytest.raises(TooLarge, match="12 MB in all"):
        actions.attach_file(version, "b", bytes(uploads.FILE_BYTES - 1), actor=SYSTEM)


def test_the_pdf_has_the_approval_block_and_hostile_words_stay_words(cast):
    text = f"## {HOSTILE}\n\n**b** [l](https://example.test)\n\n7. seven\n\n"
    text += f"| a | b |\n|--:|--|\n| 1 | |\n\n{'> ' * 40}deep\n\n---\n\n    code"
    version = draft(
        cast.department, replace(examples.load("mlfd"), title=HOSTILE, text=text), actor=by(cast.author)
    )
    assert "Draft: not in force" in pdf_pages(printing.version_pdf(version))[0]
    actions.submit_version(version, actor=SYSTEM)
    actions.approve_version(version, actor=by(cast.approver), seen=version.content_hash)
    words = " ".join(pdf_pages(printing.version_pdf(actions.issue_version(version, actor=SYSTEM))))

    assert words.count(HOSTILE) == 2
    assert "not in force" not in words
    for expected in (
        "Approved by Abe Alder-Approver",
        "Written by Ada Alder-Author",
        version.content_hash,
        "7. seven",
    ):
        assert expected in words


def test_the_signal_card_is_one_page_even_with_the_most_signals(cast):
    spec = examples.load("gloucester")
    numbers = range(len(spec.signals), limits.SIGNALS)
    many = tuple(replace(spec.signals[0], key=f"s{n}", name=f"Signal {n}") for n in numbers)
    (page,) = pdf_pages(
        printing.card_pdf(approved(draft(cast.department, replace(spec, signals=spec.signals + many))))
    )
    assert all(words in page for words in ("one blast of 30 s", "Signal 19", "Re-entry"))
    with pytest.raises(Refusal, match="no signals"):
        printing.card_pdf(put_in_force(cast.department, plain()))


def test_a_long_text_is_laid_out_in_another_process_with_the_same_result(monkeypatch):
    text = "Lead é.\n\n## One\n\n3. **a**\n\n## Two\n\nb"

    def everything():
        return (
            prose.page.__wrapped__(text),
            prose.tree(text),
            prose.sections(text),
            prose.redline.__wrapped__(text, "Lead."),
        )

    here = everything()
    monkeypatch.setattr(prose, "LONG_TEXT", 10)
    monkeypatch.setattr(prose, "_parser", None)
    assert everything() == here
