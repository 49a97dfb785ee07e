"""A tenant chooses a webhook's URL, and must not reach the service's own network through it."""

import asyncio
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from string import punctuation
from urllib.parse import quote

from aiohttp import AddrInfoType
from aiohttp.abc import AbstractResolver, ResolveResult
from yarl import URL

from polyra.errors import invalid

_LOOK_UP_SECONDS = 3
_LOOK_UP_THREADS = 128  # a name server that never answers keeps one for as long as it likes
_PRIVATE_ENDINGS = (".localhost", ".local", ".internal", ".home.arpa")
_HOST_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
_CARRIES_IPV4 = ip_network("::ffff:0:0/96"), ip_network("64:ff9b::/96")
_IPV6_UNICAST = ip_network("2000::/3")
# Not public, though some versions of Python say so. The last is Azure's host agent.
_SPECIAL = tuple(
    map(ip_network, ("192.0.0.0/24", "192.88.99.0/24", "2002::/16", "3fff::/20", "168.63.129.16"))
)


class NotPublic(OSError):
    """Says no more, or it would map the service's network for whoever asks."""


def is_public(text: str) -> bool:
    try:
        address = ip_address(text)
    except ValueError:
        return False  # such as 127.1, which the system would read as an address
    if isinstance(address, IPv6Address):
        if any(address in network for network in _CARRIES_IPV4):
            return is_public(str(IPv4Address(address.packed[-4:])))
        if address not in _IPV6_UNICAST:
            return False
    special = address.is_multicast or any(address in network for network in _SPECIAL)
    return address.is_global and not special


def look_up(host: str) -> list[str]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return [str(address[0]) for *_, address in found]


def host_of(url: str) -> str:
    """Refuses a URL that nothing could be sent to."""
    unusable = invalid("url", "give a whole http or https URL, such as https://shop.example/hook")
    if not url.isprintable() or " " in url or "\\" in url:
        raise unusable
    try:
        parsed = URL(url)
        host = parsed.raw_host or ""
        well_formed = ip_address(host) if ":" in host else _HOST_NAME.fullmatch(host)
    except (ValueError, IndexError):
        raise unusable from None
    if parsed.scheme not in ("http", "https") or not well_formed or not parsed.port:
        raise unusable
    if parsed.user is not None or parsed.password is not None:
        raise invalid("url", "remove the user and password; check the signature instead")
    return host


def as_written(url: str) -> URL:
    """Left to itself, yarl would undo escapes such as %2F, and so break a signed URL."""
    target = re.sub(r"^[^/]*//[^/?#]*|#.*", "", url)
    return URL(f"{URL(url).origin()}{quote(target, safe=punctuation)}", encoded=True)


class Addresses(AbstractResolver):
    """The resolver and the maker of sockets for every delivery."""

    def __init__(self, allow_private: bool) -> None:
        self._allow_private = allow_private
        self._threads = ThreadPoolExecutor(_LOOK_UP_THREADS, "polyra-resolver")

    async def check_url(self, url: str) -> list[str]:
        """Refuse early what every delivery would refuse. Returns notes on a URL that may do."""
        host = host_of(url)
        try:
            async with asyncio.timeout(_LOOK_UP_SECONDS):
                await self.resolve(host)
        except NotPublic:
            fix = (
                "this is not a public address; use one that is, or have the operator set "
                "POLYRA_WEBHOOK_ALLOW_PRIVATE=true"
            )
            raise invalid("url", fix, code="address_not_public") from None
        except OSError:
            return [f"The name {host} was not found. Deliveries are retried until it is."]
        return []

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_UNSPEC
    ) -> list[ResolveResult]:
        if not self._allow_private and f".{host}".rstrip(".").endswith(_PRIVATE_ENDINGS):
            raise NotPublic
        found = await asyncio.get_running_loop().run_in_executor(self._threads, look_up, host)
        for address in found:
            self._require_allowed(address)
        return [
            ResolveResult(
                hostname=host,
                host=address,
                port=port,
                family=socket.AF_INET6 if ":" in address else socket.AF_INET,
                proto=0,
                flags=socket.AI_NUMERICHOST | socket.AI_NUMERICSERV,
            )
            for address in found
        ]

    def open_socket(self, target: AddrInfoType) -> socket.socket:
        """Sees the very address that is dialled, even one in the URL, which skips the resolver."""
        family, kind, protocol, _, address = target
        self._require_allowed(address[0])
        return socket.socket(family, kind, protocol)

    async def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _require_allowed(self, address: str) -> None:
        if not (self._allow_private or is_public(address)):
            raise NotPublic
