"""The kinds of event in an agency's trail that concern its people, its roster and the installation."""

from typing import Any, NotRequired, TypedDict

from evacportal.audit.trail import Kind


class Account(TypedDict):
    username: str


class SignedIn(Account):
    address: str
    method: str
    totp: bool


class SignInFailed(Account):
    address: str


class AccountChanged(Account):
    before: dict[str, Any]
    after: dict[str, Any]


class InvitationData(TypedDict):
    invitation: int
    name: str
    email: str
    roles: list[str]


class InvitationAccepted(InvitationData, Account):
    member: NotRequired[int]


class TokenData(Account):
    token: int
    name: str
    roles: list[str]
    scope: str
    expires_at: str


class RoleData(Account):
    membership: int
    person: str
    role: str


class RowData(TypedDict):
    id: int
    before: NotRequired[dict[str, Any]]
    after: NotRequired[dict[str, Any]]


class Imported(TypedDict):
    sha256: str
    added: list[Any]
    changed: list[dict[str, Any]]


class AlarmData(TypedDict):
    key: str


class KeyRotated(TypedDict):
    before: str
    after: str


class Restored(TypedDict):
    made_at: str


PERSON_SIGNED_IN = Kind("person.signed_in", SignedIn)
SIGN_IN_FAILED = Kind("sign_in.failed", SignInFailed)
ACCOUNT_CHANGED = Kind("account.changed", AccountChanged)
PERSON_SIGNED_OUT = Kind("person.signed_out", Account)
PASSWORD_CHANGED = Kind("password.changed", Account)
PASSWORD_RESET = Kind("password.reset", Account)
RESET_LINK_ISSUED = Kind("reset_link.issued", Account)
AUTHENTICATOR_ADDED = Kind("authenticator.added", Account)
AUTHENTICATOR_REMOVED = Kind("authenticator.removed", Account)
RECOVERY_CODES_REPLACED = Kind("recovery_codes.replaced", Account)
IDENTITY_CONNECTED = Kind("identity.connected", Account)
IDENTITY_DISCONNECTED = Kind("identity.disconnected", Account)
INVITATION_ISSUED = Kind("invitation.issued", InvitationData)
INVITATION_REVOKED = Kind("invitation.revoked", InvitationData)
INVITATION_ACCEPTED = Kind("invitation.accepted", InvitationAccepted)
TOKEN_ISSUED = Kind("token.issued", TokenData)
TOKEN_REVOKED = Kind("token.revoked", TokenData)
ROLE_GRANTED = Kind("role.granted", RoleData)
ROLE_REVOKED = Kind("role.revoked", RoleData)
ALARM_RAISED = Kind("alarm.raised", AlarmData)
ALARM_CLEARED = Kind("alarm.cleared", AlarmData)
KEY_ROTATED = Kind("key.rotated", KeyRotated)
INSTALLATION_RESTORED = Kind("installation.restored", Restored)
# By the kind of row.
ADDED = {noun: Kind(f"{noun}.added", RowData) for noun in ("commission", "department", "unit", "member")}
CHANGED = {noun: Kind(f"{noun}.changed", RowData) for noun in ADDED}
REMOVED = {noun: Kind(f"{noun}.removed", RowData) for noun in ("unit", "member")}
IMPORTED = {noun: Kind(f"{noun}s.imported", Imported) for noun in REMOVED}
