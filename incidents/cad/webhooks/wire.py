"""One signed request, to an address that the guard has passed."""

import asyncio
import ssl
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from urllib.parse import urlsplit

from django.conf import settings
from django.utils import timezone

from evacportal.common.errors import Invalid
from evacportal.common.networks import AddressRefused, normal_host, resolve_allowed

PATIENCE_SECONDS = 15


@dataclass(frozen=True)
class Reply:
    """`status` is None when no reply came. A reply's body is never read, so none can be fished for."""

    status: int | None
    detail: str
    retry_after: int = 0

    @property
    def ok(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def checked_address(url: str) -> str:
    """The address to connect to. It may look a name up, so keep it out of transactions."""
    try:
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url and "\\" not in url
        sound = plain and parts.scheme in {"http", "https"} and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound:
        raise Invalid("Give a full URL with no spaces, such as https://cad.example.org/hook.", field="url")
    if "@" in parts.netloc:
        raise Invalid("Leave the user name and password out: the signature proves the sender.", field="url")
    try:
        return resolve_allowed(parts.hostname or "", settings.WEBHOOK_NETWORKS)
    except AddressRefused as refusal:
        raise AddressRefused(refusal.message, field="url", code=refusal.code) from None


def post(url: str, message_id: str, body: str, secrets: Sequence[str]) -> Reply:
    import httpx
    from standardwebhooks import Webhook as Signer

    try:
        address = checked_address(url)
        now = timezone.now()
        headers = {
            "host": urlsplit(url).netloc,
            "content-type": "application/json",
            "user-agent": "evacportal",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(Signer(secret).sign(message_id, now, body) for secret in secrets),
        }
        return asyncio.run(asyncio.wait_for(_exchange(url, address, headers, body), PATIENCE_SECONDS))
    except Invalid as refusal:
        return Reply(None, refusal.message)
    except TimeoutError:
        return Reply(None, f"No answer within {PATIENCE_SECONDS:g} s.")
    except httpx.ConnectError as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        return Reply(None, "Its certificate is not trusted." if untrusted else "It could not be reached.")
    except (httpx.HTTPError, httpx.InvalidURL, OSError):
        return Reply(None, "The connection broke, or the answer was not HTTP.")


async def _exchange(url: str, address: str, headers: dict[str, str], body: str) -> Reply:
    import httpx

    request = httpx.Request(
        "POST",
        httpx.URL(url).copy_with(host=address),
        headers=headers,
        content=body.encode(),
        extensions={"sni_hostname": normal_host(urlsplit(url).hostname or "")},
    )
    # A bare transport follows no redirect, and takes no proxy from the environment.
    async with httpx.AsyncHTTPTransport(verify=_trust()) as transport:
        response = await transport.handle_async_request(request)
        await response.aclose()
    status = response.status_code
    wait = response.headers.get("retry-after", "")
    detail = f"It answered {status}{', and redirects are not followed' if 300 <= status < 400 else ''}."
    return Reply(status, detail, int(wait) if wait.isdecimal() and len(wait) < 9 else 0)


@cache
def _trust() -> ssl.SSLContext:
    """The system's authorities, among which a county can put its own."""
    return ssl.create_default_context()
