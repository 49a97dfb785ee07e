"""One try: post a message, and say in a sentence what went wrong."""

import asyncio
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from typing import NamedTuple

import aiohttp

from polyra import __version__
from polyra.storage.webhooks.endpoints import Endpoint
from polyra.webhooks.addresses import Addresses, NotPublic, as_written
from polyra.webhooks.messages import Message

ANSWER_SECONDS = 15.0
HUNG_UP = "The receiver closed the connection without an answer."
_LONGEST_RETRY_AFTER_SECONDS = 3600
_HEADER_BYTES = 32_768  # a page's security policy or cookies can pass the usual 8 kB
_BODY_SECONDS = 0.5
_BODY_BYTES = 16_384
_IDLE_SECONDS = 4  # less than the 5 after which many servers hang up


class Outcome(NamedTuple):
    status: int | None
    error: str | None
    duration_ms: int
    retry_after: int = 0  # seconds


class Sender:
    def __init__(self, addresses: Addresses) -> None:
        connector = aiohttp.TCPConnector(
            resolver=addresses,
            socket_factory=addresses.open_socket,
            ssl=ssl.create_default_context(),
            limit=0,  # or slow receivers could take every connection
            keepalive_timeout=_IDLE_SECONDS,
        )
        self._session = aiohttp.ClientSession(
            connector=connector,
            headers={"Content-Type": "application/json", "User-Agent": f"Polyra/{__version__}"},
            cookie_jar=aiohttp.DummyCookieJar(),  # tenants share this session
            auto_decompress=False,
            read_bufsize=_BODY_BYTES,
            max_line_size=_HEADER_BYTES,
            max_field_size=_HEADER_BYTES,
            timeout=aiohttp.ClientTimeout(total=ANSWER_SECONDS),
        )

    async def post(self, endpoint: Endpoint, message: Message) -> Outcome:
        started = time.monotonic()
        headers = message.headers(endpoint.secrets, int(time.time()))
        try:
            async with self._session.post(
                as_written(endpoint.url), data=message.body, headers=headers, allow_redirects=False
            ) as response:
                await _skip_body(response)
        except (aiohttp.ClientError, OSError, ValueError) as error:
            return Outcome(None, _why_unanswered(error), _milliseconds_since(started))
        status, wait = response.status, _seconds_asked_for(response.headers)
        return Outcome(status, _why_refused(status), _milliseconds_since(started), wait)

    async def close(self) -> None:
        await self._session.close()


async def _skip_body(response: aiohttp.ClientResponse) -> None:
    """Only the status counts. A short body is let finish, so that the connection is used again."""
    if not response.content.is_eof():
        with suppress(TimeoutError, aiohttp.ClientError):
            async with asyncio.timeout(_BODY_SECONDS):
                await response.content.read(_BODY_BYTES)


def _seconds_asked_for(headers: Mapping[str, str]) -> int:
    """A date is measured by the receiver's own clock, if its answer shows that."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isascii() and asked.isdigit():
        seconds = int(asked.lstrip("0")[:9] or 0)
    elif until := _epoch_seconds(asked):
        seconds = until - (_epoch_seconds(headers.get("Date", "")) or int(time.time()))
    else:
        return 0
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER_SECONDS)


def _epoch_seconds(http_date: str) -> int | None:
    with suppress(ValueError, OverflowError):
        if parts := parsedate_tz(http_date):
            return mktime_tz(parts)
    return None


def _why_refused(status: int) -> str | None:
    if 200 <= status < 300:
        return None
    if 300 <= status < 400:
        return f"The receiver answered {status}. Redirects are not followed: use the final URL."
    return f"The receiver answered {status}."


def _why_unanswered(error: Exception) -> str:
    """In our own words: a library's can quote what the receiver sent, or an inner address."""
    match error:
        case TimeoutError():
            return f"The receiver did not answer within {ANSWER_SECONDS:g} seconds."
        case aiohttp.ClientConnectorCertificateError(certificate_error=cause):
            # OpenSSL's fixed words, with at most the host that the URL names.
            words = getattr(cause, "verify_message", "it is not valid").rstrip(".")
            return f"The receiver's certificate was refused: {words}."
        case Exception(
            __cause__=ssl.SSLError(reason="WRONG_VERSION_NUMBER" | "RECORD_LAYER_FAILURE")
        ):
            return "No TLS connection could be made. Does that port speak https?"
        case Exception(__cause__=ssl.SSLError(reason=str(reason))):
            return f"No TLS connection could be made: {reason.lower().replace('_', ' ')}."
        case aiohttp.ClientConnectorError(os_error=NotPublic()):
            return "The URL leads to an address that is not public, so nothing was sent."
        case aiohttp.ClientConnectorDNSError():
            return "The URL's host name was not found."
        case aiohttp.ClientConnectorError():
            return "No connection could be made to the receiver."
        case ValueError():
            return "Nothing can be sent to this URL. Write its address in full."
        case aiohttp.ClientResponseError():
            return "The receiver's answer was not HTTP, or its headers were too large."
    return HUNG_UP


def _milliseconds_since(started: float) -> int:
    return round((time.monotonic() - started) * 1000)
