"""`evacportal rehearse`: see and hear a signal, with no database, broker or device."""

import json
import shutil
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from evacportal.common.errors import Refusal
from sops import examples
from sops.signals import chart, describe, format1, limits, rendering
from sops.signals.spec import PLACEHOLDERS, ProcedureSpec, Signal
from sops.signals.speech import voices
from sops.signals.timeline import Facts, Timeline
from sops.signals.wording import SAMPLE_FACTS, fill


class Command(BaseCommand):
    help = "Show a signal's timeline as a chart or as JSON, or write its sound to a WAV file."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("source", metavar="SOURCE", help=f"a procedure file, or one of: {', '.join(examples.SLUGS)}")
        add("--signal", metavar="KEY", help="the signal to show (default: the first)")
        add("--json", action="store_true", help="print the timeline as JSON, in seconds from the order")
        add("--wav", metavar="FILE", help="write the radio and an imitation of the horn to this file")
        add("--voice", choices=voices.CHOICES, help="the voice (default: EVACPORTAL_VOICE, or auto)")
        add("--drill", action="store_true", help="announce it as a drill")
        for name in PLACEHOLDERS:
            sample = getattr(SAMPLE_FACTS, name)
            add(f"--{name.replace('_', '-')}", metavar="TEXT", default=sample, help=f"(default: {sample})")

    def handle(self, *args: Any, **options: Any) -> None:
        spec, recordings = _procedure(options["source"])
        signal = _signal(spec, options["signal"])
        facts = replace(
            SAMPLE_FACTS, drill=options["drill"], **{name: options[name] for name in PLACEHOLDERS}
        )
        voice = options["voice"] or settings.VOICE
        rendered = rendering.render(spec, signal, facts, recordings=recordings, voice=voice)
        if options["wav"] is not None:
            _write(Path(options["wav"]), rendering.mixdown(rendered), options["source"])
        if not all(cue.clip for cue in rendered.timeline.radio):
            self.stderr.write("No voice could speak, so messages are silent and their lengths are estimates.")
        if options["json"]:
            self.stdout.write(_as_json(rendered.timeline))
        else:
            text = _as_chart(spec, signal, facts, rendered.timeline)
            self.stdout.write(_printable(text, getattr(self.stdout, "encoding", None) or "utf-8"))


def _procedure(source: str) -> tuple[ProcedureSpec, dict[str, bytes]]:
    try:
        if source.lower() in examples.SLUGS and not Path(source).is_file():
            return examples.load(source.lower()), {}
        with open(source, "rb") as file:
            return format1.load_with_recordings(file.read(limits.FILE_BYTES + 1))
    except FileNotFoundError:
        known = ", ".join(examples.SLUGS)
        raise CommandError(f"{source} is neither a file nor an example. The examples are: {known}.") from None
    except OSError as error:
        raise CommandError(f"{source} cannot be read: {error.strerror}.") from None
    except Refusal as refusal:
        raise CommandError(f"{source}: {refusal.message}") from None


def _signal(spec: ProcedureSpec, key: str | None) -> Signal:
    if not spec.signals:
        raise CommandError("This procedure has no signals to rehearse.")
    for signal in spec.signals:
        if key is None or signal.key == key.strip().lower():
            return signal
    known = ", ".join(signal.key for signal in spec.signals)
    raise CommandError(f"This procedure has no signal {key!r}. Its signals are: {known}.")


def _write(path: Path, wav: bytes, source: str) -> None:
    try:
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise CommandError(f"{path} is the procedure file. Give --wav another name.")
        path.write_bytes(wav)
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {error.strerror}.") from None


def _printable(text: str, encoding: str) -> str:
    if not encoding.lower().startswith("utf"):
        text = text.translate(str.maketrans("“”’–×", '""\'-x'))
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _as_json(timeline: Timeline) -> str:
    radio = [
        {"kind": cue.kind, "start": cue.start, "seconds": cue.seconds}
        | ({"text": cue.text} if cue.kind == "speech" else {"tone": cue.tone, "name": cue.text})
        | {"play": cue.play, "channels": "primary" if cue.primary_only else "all"}
        for cue in timeline.radio
    ]
    horn = [{"start": blast.start, "seconds": blast.seconds} for blast in timeline.horn]
    return json.dumps({"radio": radio, "horn": horn}, indent=2)


def _as_chart(spec: ProcedureSpec, signal: Signal, facts: Facts, timeline: Timeline) -> str:
    width = max(60, min(shutil.get_terminal_size((100, 24)).columns, 120))
    lines = describe.signal(spec, replace(signal, prompt=signal.prompt and fill(signal.prompt, facts)))
    lines += [
        describe.Line(
            "Assumed", "; ".join(f"{line.label}: {line.text}" for line in describe.assumed(signal))
        ),
        describe.Line("Others", ", ".join(other.key for other in spec.signals if other is not signal)),
    ]
    summary = [
        textwrap.fill(line.text, width, initial_indent=f"{line.label:<12}", subsequent_indent=" " * 12)
        for line in lines
        if line.text
    ]
    heading = f"{spec.number} {spec.title}: {signal.name}"
    return "\n".join([heading, "", *summary, "", chart.text(timeline, width)])
