"""What a later surface breaks of an earlier one. `describe_surface.py` makes both."""

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
VARIADIC = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}


def breaks(old, new):
    """One line for each. What was inside something that is gone is not listed as well."""
    found = []
    for label, facts in old.items():
        if label in new:
            found += [f"{label}: {change}" for change in _changes(facts, new[label])]
        elif not facts.get("within") or facts["within"] in new:
            found.append(f"{label}: is gone")
    for label, facts in new.items():
        if facts.get("required") and facts["within"] in old and not old.get(label, {}).get("required"):
            found.append(f"{label}: is newly required")
    return sorted(found)


def _changes(old, new):
    if old.get("kind") and old["kind"] != new.get("kind"):
        yield f"was {old['kind']}, and is now {new.get('kind')}"
    elif "parameters" in old:
        yield from signature_changes(old["parameters"], new["parameters"])
    if new.get("choices"):
        if not old.get("choices"):
            yield f"now takes only {new['choices']}"
        elif lost := [choice for choice in old["choices"] if choice not in new["choices"]]:
            yield f"no longer takes {lost}"


def signature_changes(old, new):
    """Each way in which a call that bound to `old` would fail on `new`, or reach another parameter."""
    kinds = {kind for _, kind, _ in new}
    positional = [one for one in new if one[1] in POSITIONAL]
    named = {one[0]: one for one in new if one[1] in NAMED}
    matched = set()
    for index, (name, kind, has_default) in enumerate(old):
        if kind in VARIADIC:
            if kind not in kinds:
                yield f"no longer takes {VARIADIC[kind]}{name}"
            elif kind == "VAR_POSITIONAL" and len(positional) > index:
                yield f"has a new parameter before *{name}"
            continue
        in_place = positional[index] if index < len(positional) else None
        now = in_place if kind == "POSITIONAL_ONLY" else named.get(name)
        if now is None:
            yield f"no longer takes `{name}`"
            continue
        matched.add(now[0])
        if kind in POSITIONAL and now is not in_place:
            yield f"no longer takes `{name}` in position {index + 1}"
        if has_default and not now[2]:
            yield f"`{name}` has lost its default"
    for name, kind, has_default in new:
        if not (has_default or kind in VARIADIC or name in matched):
            yield f"the new parameter `{name}` has no default"
