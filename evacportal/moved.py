"""Released import paths whose code now lives elsewhere, and the import hook that keeps them working.

Every process imports this first, so it imports next to nothing itself.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType

# "old.module": "new.module". A package takes its submodules along, but for those with a row of their own.
MODULES: dict[str, str] = {
    "evacportal.admin_config": "evacportal.pages.admin_config",
    "evacportal.admin_site": "evacportal.pages.admin_site",
    "evacportal.api.doors": "evacportal.api.asgi_middleware",
    "evacportal.audit.management.commands.rotatekey": "evacportal.operations.management.commands.rotatekey",
    "evacportal.badges": "evacportal.common.badges",
    "evacportal.decoding": "evacportal.common.decoding",
    "evacportal.encryption": "evacportal.common.encryption",
    "evacportal.errors": "evacportal.common.errors",
    "evacportal.memory": "evacportal.common.memory",
    "evacportal.navigation": "evacportal.pages.navigation",
    "evacportal.negotiation": "evacportal.api.negotiation",
    "evacportal.networks": "evacportal.common.networks",
    "evacportal.offload": "evacportal.common.offload",
    "evacportal.operations.admin": "evacportal.pages.todos",
    "evacportal.pdf": "evacportal.common.pdf",
    "evacportal.prepared": "evacportal.retired",
    "evacportal.prepared.inserting": "evacportal.retired",
    "evacportal.prepared.reading": "evacportal.retired",
    "evacportal.refusal_pages": "evacportal.pages.refusals",
    "evacportal.release": "evacportal.common.release",
    "evacportal.schedule": "evacportal.common.schedule",
    "evacportal.spreadsheets": "evacportal.common.spreadsheets",
    "evacportal.text": "evacportal.common.text",
    "hardware.simulation": "hardware.simulators",
    "hardware.simulation.client": "hardware.simulators.client",
    "hardware.simulation.feed": "hardware.simulators.feed",
    "hardware.simulation.host": "hardware.simulators.host",
    "hardware.simulation.panel": "hardware.simulators.panel",
    "incidents.accountability.actions": "incidents.actions.accountability",
    "incidents.accountability.api": "incidents.api.accountability",
    "incidents.accountability.settling": "incidents.orders.settling",
    "incidents.accountability.tasks": "incidents.tasks",
    "incidents.actions.orders": "incidents.orders.placing",
    "incidents.actions.stopping": "incidents.orders.stopping",
    "incidents.audio": "incidents.orders.audio",
    "incidents.engine.backstop": "incidents.orders.backstop",
    "incidents.engine.ending": "incidents.orders.ending",
    "incidents.engine.score": "incidents.orders.scheduling",
    "incidents.engine.timing": "incidents.orders.timing",
    "incidents.holding": "incidents.orders.holding",
    "incidents.on_scene": "incidents.orders.on_scene",
    "incidents.orders.score": "incidents.orders.scheduling",
    "incidents.outputs": "incidents.orders.outputs",
    "incidents.review.bars": "incidents.review.media.bars",
    "incidents.review.board": "incidents.review.replay.board",
    "incidents.review.chart": "incidents.review.media.chart",
    "incidents.review.demo": "incidents.demo",
    "incidents.review.episodes": "incidents.review.replay.episodes",
    "incidents.review.figures": "incidents.review.trends.figures",
    "incidents.review.intervals": "incidents.review.replay.intervals",
    "incidents.review.performances": "incidents.review.replay.performances",
    "incidents.review.playback": "incidents.review.media.playback",
    "incidents.review.reactions": "incidents.actions.sealing",
    "incidents.review.record": "incidents.review.replay.record",
    "incidents.review.seqs": "incidents.review.replay.seqs",
    "incidents.review.statistics": "incidents.review.trends.statistics",
    "incidents.steps": "incidents.orders.steps",
    "sops.advice": "sops.signals.advice",
    "sops.assumptions": "sops.signals.assumptions",
    "sops.audio": "sops.signals.audio",
    "sops.chart": "sops.signals.chart",
    "sops.comparison": "sops.library.comparison",
    "sops.compiler": "sops.signals.compiler",
    "sops.content": "sops.signals.content",
    "sops.describe": "sops.signals.describe",
    "sops.downloads": "sops.documents.downloads",
    "sops.editor": "sops.admin.editor",
    "sops.format1": "sops.signals.format1",
    "sops.guards": "sops.library.guards",
    "sops.limits": "sops.signals.limits",
    "sops.mutual_aid": "sops.library.mutual_aid",
    "sops.notices": "sops.library.notices",
    "sops.numbering": "sops.library.numbering",
    "sops.playbook": "sops.library.playbook",
    "sops.presenting": "sops.library.presenting",
    "sops.prose": "sops.library.prose",
    "sops.readership": "sops.library.readership",
    "sops.rendering": "sops.signals.rendering",
    "sops.search": "sops.library.search",
    "sops.spec": "sops.signals.spec",
    "sops.speech": "sops.signals.speech",
    "sops.steps": "sops.actions.transitions",
    "sops.timeline": "sops.signals.timeline",
    "sops.tones": "sops.signals.tones",
    "sops.waveforms": "sops.signals.waveforms",
    "sops.wording": "sops.signals.wording",
}

# "old.module:name": "new.module:name". The old module is either still there, or in MODULES.
NAMES: dict[str, str] = {
    "evacportal.audit.keys:rotate": "evacportal.operations.keys:rotate_seal_key",
    "evacportal.audit.trail:Entry": "evacportal.audit.trail:NewEvent",
    "evacportal.operations.checklist:Step": "evacportal.operations.checklist:SetupTask",
    "evacportal.pages.admin_site:TODO_SOURCES": "evacportal.pages.todos:TODO_SOURCES",
    "evacportal.pages.admin_site:Todo": "evacportal.common.todos:Todo",
    "evacportal.pages.navigation:ALARM_ROLES": "evacportal.audit.alarms:SHOWN_TO",
    "evacportal.pages.navigation:Link": "evacportal.pages.navigation:MenuItem",
    "evacportal.rosters.importing.rows:Row": "evacportal.rosters.importing.rows:RosterRow",
    "hardware.drivers.modbus:Link": "hardware.drivers.modbus:BoardConnection",
    "incidents.accountability.reactions:crew_joined": "incidents.retired:crew_joined",
    "incidents.accountability.reactions:crew_updated": "incidents.retired:crew_updated",
    "incidents.accountability.rollcall:join": "incidents.retired:join",
    "incidents.accountability.rollcall:settle": "incidents.retired:settle",
    "incidents.accountability.standing:in_brief": "incidents.accountability.rollcall:in_brief",
    "incidents.accountability.standing:silence_may_end": "incidents.retired:silence_may_end",
    "incidents.actions.orders:ABOVE_ANY_DRILL": "incidents.orders.drafting:ABOVE_ANY_DRILL",
    "incidents.actions.orders:PARTS": "incidents.orders.drafting:PARTS",
    "incidents.actions.orders:confirm_by_hand": "incidents.orders.by_hand:confirm_by_hand",
    "incidents.cad.webhooks.wire:Answer": "incidents.cad.webhooks.wire:Reply",
    "incidents.console.watching:Lookout": "incidents.console.watching:ChangePoller",
    "incidents.console.watching:Picture": "incidents.console.watching:Snapshot",
    "incidents.console.watching:Seen": "incidents.console.watching:IncidentSnapshot",
    "incidents.demo.stage:Stage": "incidents.demo.stage:Reenactment",
    "incidents.engine.performance:STOPPED": "incidents.orders.stopping:PRESSED",
    "incidents.engine.sweep:Row": "incidents.engine.sweep:UnfinishedOrder",
    "incidents.orders.outputs:waiting_entries": "incidents.orders.outputs:waiting_events",
    "incidents.orders.steps:entry": "incidents.orders.steps:event_of",
    "incidents.orders.timing:AFTERLIFE": "incidents.orders.timing:MAX_SEND_AFTER_HEARTBEAT",
    "incidents.orders.timing:FAREWELL": "incidents.orders.timing:SHUTDOWN_GRACE",
    "incidents.readiness:Finding": "incidents.readiness:ReadinessFinding",
    "incidents.review.exports.snapshot:Snapshot": "incidents.review.exports.snapshot:ExportSnapshot",
    "incidents.review.replay.episodes:Call": "incidents.review.replay.episodes:CallEpisode",
    "incidents.review.replay.episodes:Evacuation": "incidents.review.replay.episodes:EvacuationEpisode",
    "incidents.review.replay.performances:Performance": "incidents.review.replay.performances:OrderRecord",
    "incidents.review.replay.record:Happening": "evacportal.audit.recorded:RecordedEvent",
    "incidents.review.replay.record:LATE_SECONDS": "evacportal.audit.recorded:LATE_SECONDS",
    "sops.actions.transitions:STEPS": "sops.actions.transitions:TRANSITIONS",
    "sops.actions.transitions:Step": "sops.actions.transitions:Transition",
    "sops.admin.editor.part:AUTHORITIES": "sops.retired:AUTHORITIES",
    "sops.admin.editor.part:PURPOSES": "sops.retired:PURPOSES",
    "sops.admin.editor.rules:INSTRUCTION": "sops.retired:INSTRUCTION",
    "sops.admin.editor.rules:PAR_ORDERS": "sops.retired:PAR_ORDERS",
    "sops.admin.editor.rules:SILENCE_ENDS": "sops.retired:SILENCE_ENDS",
    "sops.admin.editor.signal:CHANNELS": "sops.retired:CHANNELS",
    "sops.admin.editor.signal:SOUNDED_BY": "sops.retired:SOUNDED_BY",
    "sops.admin.editor.signal:STARTS": "sops.retired:STARTS",
    "sops.admin.editor.tone:SHAPES": "sops.retired:SHAPES",
    "sops.library.presenting:RULE_NAMES": "sops.signals.describe:RULE_NAMES",
    "sops.signals.format1.schema:UNTIL_STOPPED": "sops.signals.spec:UNTIL_STOPPED",
}


class MovedFinder:
    """Finds a module by its old path, and gives a module that names have left a `__getattr__` for them."""

    def __init__(self, modules: Mapping[str, str], names: Mapping[str, str]) -> None:
        self._modules = modules
        # By the present path of each module: the names that have left it, and where they went.
        self._departed: dict[str, dict[str, str]] = {}
        # A submodule is a name in its package too. `from package import old` needs that if both have moved.
        submodules = {":".join(old.rsplit(".", 1)): new for old, new in modules.items() if "." in old}
        for old, new in {**submodules, **names}.items():
            module, name = old.split(":")
            self._departed.setdefault(self._present_path(module), {})[name] = new

    def install(self) -> None:
        # First, or the standard finder would run a moved package's submodules again under their old paths.
        sys.meta_path.insert(0, self)
        for path in self._departed.keys() & sys.modules.keys():
            _forward(sys.modules[path], self._departed[path])

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        present = self._present_path(name)
        if present != name:
            return ModuleSpec(name, _AliasLoader(present))  # type: ignore[arg-type]
        if name not in self._departed:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _ForwardingLoader(name, spec.origin, self._departed[name])
        return spec

    def _present_path(self, path: str) -> str:
        prefix = path
        while prefix:
            if prefix in self._modules:
                return self._present_path(self._modules[prefix] + path.removeprefix(prefix))
            prefix = prefix.rpartition(".")[0]
        return path


class _AliasLoader:
    """Python makes a blank module for the old path, and this swaps the real one in for it.

    Returning the real one from `create_module` would have Python overwrite its `__spec__`.
    """

    def __init__(self, present: str) -> None:
        self._present = present

    def create_module(self, spec: ModuleSpec) -> None:
        # Imported before the blank is in `sys.modules`, where a circular import would pick it up.
        self._module = import_module(self._present)

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m`."""
        return find_spec(self._present).loader.get_code(self._present)  # type: ignore[union-attr]

    def exec_module(self, blank: ModuleType) -> None:
        sys.modules[blank.__name__] = self._module


class _ForwardingLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, departed: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self._departed = departed

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module, self._departed)


def _forward(module: ModuleType, departed: Mapping[str, str]) -> None:
    own_getattr = vars(module).get("__getattr__")

    def __getattr__(name: str) -> object:
        if name in departed:
            path, _, new_name = departed[name].partition(":")
            home = import_module(path)
            return getattr(home, new_name) if new_name else home
        if name == "__all__":  # For `import *`.
            return [public for public in (*vars(module), *departed) if not public.startswith("_")]
        if own_getattr:
            return own_getattr(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = __getattr__
