"""Hash and check passwords with Argon2id, off the event loop.

Tenants that have the same address share its salt. One hash then checks a password against them
all, so the time that it takes does not show how many there are, or whether there is any.
"""

import asyncio
import hmac
import unicodedata
from base64 import b64decode
from collections.abc import Sequence

from argon2 import PasswordHasher, extract_parameters

from polyra.storage.gate import Gate
from polyra.storage.sessions import Attempt, Login

_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)  # OWASP's figures
_IN_LINE = 50


class Passwords:
    """Strangers' guesses wait in a line of their own, and keep at most one core busy."""

    def __init__(self) -> None:
        self._gate = Gate(1, _IN_LINE, "sign-ins")

    async def hash(self, password: str, same_address: Sequence[Login]) -> str:
        salt = _salt_of(same_address[0].password_hash) if same_address else None
        async with self._gate.turn("invited"):
            return await asyncio.to_thread(_HASHER.hash, _normalised(password), salt=salt)

    async def opened_by(self, password: str, attempt: Attempt) -> list[Login]:
        async with self._gate.turn("known" if attempt.from_known_browser else "strangers"):
            return await asyncio.to_thread(_matching, _normalised(password), attempt.logins)


def _matching(password: str, logins: list[Login]) -> list[Login]:
    if not logins:
        _HASHER.hash(password)
    by_recipe = {each.password_hash.rpartition("$")[0]: each.password_hash for each in logins}
    hashes = [_hash_like(stored, password) for stored in by_recipe.values()]
    return [
        login
        for login in logins
        if any(hmac.compare_digest(login.password_hash, each) for each in hashes)
    ]


def _hash_like(stored: str, password: str) -> str:
    hasher = PasswordHasher.from_parameters(extract_parameters(stored))
    return hasher.hash(password, salt=_salt_of(stored))


def _salt_of(stored: str) -> bytes:
    return b64decode(stored.split("$")[-2] + "==")


def _normalised(password: str) -> str:
    """A phone and a laptop may spell one accented letter differently."""
    return unicodedata.normalize("NFKC", password)
