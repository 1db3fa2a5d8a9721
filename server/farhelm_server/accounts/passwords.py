"""Argon2id, on a thread of its own so that the driving never waits for it."""

import asyncio
import base64
import secrets
import unicodedata
from concurrent.futures import ThreadPoolExecutor

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

MIN_CHARACTERS = 12
MAX_CHARACTERS = 256

# RFC 9106's costs for little memory, in one lane so that a hash takes one core.
_HASHER = PasswordHasher(time_cost=3, memory_cost=64 * 1024, parallelism=1)
_THREAD = ThreadPoolExecutor(1, thread_name_prefix="argon2")


def generate() -> str:
    """100 random bits, in characters that are hard to misread."""
    alphabet = "abcdefghijkmnpqrstuvwxyz23456789"
    return "-".join("".join(secrets.choice(alphabet) for _ in range(5)) for _ in range(4))


async def hashed(password: str) -> str:
    return await asyncio.wrap_future(_THREAD.submit(_HASHER.hash, _normal(password)))


async def matches(stored: str | None, password: str) -> bool:
    """Takes as long without a stored hash, so that its time gives no account's name away."""
    try:
        await asyncio.wrap_future(
            _THREAD.submit(_HASHER.verify, stored or _decoy(), _normal(password))
        )
    except (VerificationError, InvalidHashError):
        return False
    return stored is not None


def _normal(password: str) -> str:
    """Keyboards differ in how they compose an accent."""
    return unicodedata.normalize("NFKC", password)


def _decoy() -> str:
    salt, digest = (
        base64.b64encode(secrets.token_bytes(size)).decode().rstrip("=")
        for size in (_HASHER.salt_len, _HASHER.hash_len)
    )
    costs = f"m={_HASHER.memory_cost},t={_HASHER.time_cost},p={_HASHER.parallelism}"
    return f"$argon2id$v=19${costs}${salt}${digest}"
