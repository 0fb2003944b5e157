"""Who gave an order, and whether it was the whole of the prescribed signal."""

from collections.abc import Iterator

from incidents.review.conformance.rows import Row, Verdict, is_assumed, met_if
from incidents.review.replay.performances import OrderRecord
from sops.signals import describe
from sops.signals.spec import Authority, Signal


def judge(order: OrderRecord) -> Iterator[Row]:
    placed = order.placed
    signal = order.signal
    data = order.placed.data
    if signal is None:
        actual = "The library does not hold the content that this order cites, so it cannot be judged."
        yield Row("version", order.title, f"{data['version_label']}.", Verdict.NO_EVIDENCE, actual, [placed])
        return
    required = f"{describe.authority(signal)}."
    if order.voided:
        verdict = Verdict.NO_EVIDENCE if data.get("given") else Verdict.DEVIATED
        yield Row("authority", order.title, required, verdict, order.voided.summary, [placed, order.voided])
        return
    verdict, actual = _authority(order, signal)
    yield Row(
        "authority",
        order.title,
        required,
        verdict,
        actual,
        [placed],
        assumed=is_assumed(signal, "ordered_by"),
    )
    if data.get("given"):
        actual = "It was given by voice, and entered afterwards. What was said and sounded is not recorded."
        yield Row(
            "whole_signal", order.title, "The signal as prescribed.", Verdict.NO_EVIDENCE, actual, [placed]
        )
        return
    # Command may have just the horns, or just the message, repeated.
    if data["only"] and not data["repeats"] and signal.radio and signal.horn:
        actual = f"Only the {data['only']} was ordered."
        yield Row("whole_signal", order.title, "Both radio and horn.", Verdict.DEVIATED, actual, [placed])


def _authority(order: OrderRecord, signal: Signal) -> tuple[Verdict, str]:
    placed = order.placed
    data = order.placed.data
    if data["ordered_by"] not in list(Authority):
        # A call is anyone's to make. Whether Command wanted an all-clear, the trail does not say.
        anyone = Authority.ANY_MEMBER in signal.ordered_by
        return (
            Verdict.MET if anyone else Verdict.NO_EVIDENCE,
            "The portal announced it. Nobody's order is recorded.",
        )
    authority = Authority(data["ordered_by"])
    reason = data.get("override_reason")
    actual = f"{who(authority, data['ordered_by_name'])}; entered by {placed.actor}."
    return met_if(authority.within(signal.ordered_by)), f"{actual} Override: {reason}" if reason else actual


def who(authority: Authority, name: str) -> str:
    title = "A member" if authority is Authority.ANY_MEMBER else f"The {authority.label}"
    return f"{title} ({name})" if name else title
