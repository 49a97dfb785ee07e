"""Turn a PostgreSQL URL into libpq's parameters, or say what is wrong without quoting a secret."""

import math
import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from psycopg import ProgrammingError, pq
from psycopg.conninfo import conninfo_to_dict

from polyra.errors import Problem, invalid

# For a Python whose own OpenSSL was built elsewhere, too.
_USUAL_CERTIFICATES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/cert.pem",
)
_ENCODE = "percent-encode special characters in the user and password: @ as %40, / as %2F, % as %25"
# libpq's messages can quote the password, so each is answered in words of our own.
_CAUSES = {
    "percent-encoded": f"a % is not followed by the code of a character; {_ENCODE}",
    "separator": "write each option after the ? as name=value, with & between them",
    "matching": "write an IPv6 host in brackets, as in postgresql://user@[::1]:5432/database",
    "spaces": "write each space as %20",
}


def connection_parameters(url: str, timeout: float, serving: bool) -> dict[str, Any]:
    """libpq reads the URL itself, so sslmode, sockets and lists of hosts work as it documents."""
    given = _parse(url)
    in_effect = _set_outside_the_url(given.get("service")) | given
    if in_effect.get("sslrootcert") == "system":
        _show_openssl_the_hosts_certificates()
    # By default libpq settles for the first server that answers, even a standby.
    if "target_session_attrs" not in in_effect:
        if "," in f"{in_effect.get('host')}{in_effect.get('hostaddr')}":
            given["target_session_attrs"] = "read-write"
        elif serving:  # one name can stand for several servers; a command may want a standby
            given["target_session_attrs"] = "primary"
    seconds = math.ceil(timeout)
    defaults = {
        "fallback_application_name": "polyra",
        "connect_timeout": max(seconds // 2, 2),
        "tcp_user_timeout": seconds * 1000,
        "keepalives_idle": seconds,
        "keepalives_interval": 1,
        "keepalives_count": 3,
    }
    # Passed on, not left to libpq: psycopg times a connection itself, and reads no service file.
    chosen = {name: in_effect.get(name, default) for name, default in defaults.items()}
    return chosen | given | {"client_encoding": "utf8"}  # no other holds every customer's name


def _parse(url: str) -> dict[str, Any]:
    try:
        given: dict[str, Any] = conninfo_to_dict(url)
    except UnicodeError:
        raise _bad_url(f"it is not UTF-8 once its % codes are decoded; {_ENCODE}") from None
    except ProgrammingError as error:
        raise _bad_url(_cause(url, str(error))) from None
    # A bare @ or / in a password makes part of it the host or port, which errors would quote.
    if re.search(r"[^,]@", given.get("host", "")) and not given["host"].startswith("/"):
        raise _bad_url(f"it has more than one @; {_ENCODE}")
    if not re.fullmatch(r"[0-9,]*", given.get("port", "")):
        raise _bad_url(f"its port is not a number; correct it, or {_ENCODE}")
    return given


def _cause(url: str, message: str) -> str:
    said, _, quoted = message.partition('"')
    if "invalid URI query parameter" in said and "@" not in url.partition("?")[2]:
        name = quoted.partition('"')[0]
        aside = "; PgBouncer needs none" if name == "pgbouncer" else ""
        return f"remove the option {name!r}, which PostgreSQL's libpq does not have{aside}"
    return next((fix for sign, fix in _CAUSES.items() if sign in said), _ENCODE)


def _set_outside_the_url(service: str | None) -> dict[str, Any]:
    """What a service file, and PGHOST and its kin, set."""
    with _as_pgservice(service) if service else nullcontext():
        options = pq.Conninfo.get_defaults()
    return {
        option.keyword.decode(): os.fsdecode(option.val)
        for option in options
        if option.val and option.val != option.compiled
    }


@contextmanager
def _as_pgservice(service: str) -> Iterator[None]:
    """Short of connecting, libpq shows a service's settings only if this variable names it."""
    before, os.environ["PGSERVICE"] = os.environ.get("PGSERVICE"), service
    try:
        yield
    finally:
        if before is None:
            del os.environ["PGSERVICE"]
        else:
            os.environ["PGSERVICE"] = before


def _show_openssl_the_hosts_certificates() -> None:
    """The OpenSSL in psycopg's wheel looks in a folder of the machine that built it."""
    own = ssl.get_default_verify_paths()
    files = (each for each in (own.cafile, *_USUAL_CERTIFICATES) if each and Path(each).is_file())
    for name, path in (("SSL_CERT_FILE", next(files, None)), ("SSL_CERT_DIR", own.capath)):
        if path and not os.environ.get(name):
            os.environ[name] = path


def _bad_url(fix: str) -> Problem:
    return invalid("POLYRA_DATABASE_URL", fix)
