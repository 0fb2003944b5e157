"""A version's content as one canonical document: format 1 data, with its attachments cited by SHA-256.

The document's own SHA-256 is what an approval, an acknowledgement and an order are bound to.
"""

import hashlib
import json
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache

from evacportal.audit.hashing import canonical
from sops.signals import format1
from sops.signals.spec import ProcedureSpec, Rules


@dataclass(frozen=True)
class Attachment:
    name: str
    sha256: str
    size: int
    original: bool = False  # The file that the text was taken from.


@dataclass(frozen=True)
class Content:
    spec: ProcedureSpec
    attachments: tuple[Attachment, ...] = ()

    @cached_property
    def document(self) -> str:
        data = format1.to_data(self.spec)
        if self.attachments:
            data = data | {"attachments": [asdict(attachment) for attachment in self.attachments]}
        return canonical(data)

    @cached_property
    def hash(self) -> str:
        return hashlib.sha256(self.document.encode()).hexdigest()

    @property
    def performable(self) -> bool:
        return bool(self.spec.signals) or self.spec.rules != Rules()


@lru_cache(maxsize=128)
def read(document: str) -> Content:
    data = json.loads(document)
    attachments = tuple(Attachment(**attachment) for attachment in data.pop("attachments", ()))
    return Content(format1.from_data(data), attachments)
