# Written by scripts/write_client.py from ../awaited/tenants.py: edit that, and run it.
"""Keys, tenants and the service's health."""

from collections.abc import Iterable, Iterator

from polyra.client.calls import Call, Listing, names, nothing, one, segment, text
from polyra.client.connections import Connection
from polyra.client.results import Health, Identity, Key, NewKey, NewTenant, Tenant
from polyra.schemas.tenants import Role


class Tenants(Connection):
    def me(self) -> Identity:
        """Whose key this is, with its role and pools."""
        return self._send(Call("GET /admin/me", one(Identity)))

    def create_key(
        self, role: Role, *, label: str | None = None, pools: Iterable[str] | None = None
    ) -> NewKey:
        """Make a key, which is shown only this once. After a lost answer, look in `keys()`."""
        body = {"role": role, "label": label, "pools": names(pools)}
        return self._send(Call("POST /admin/keys", one(NewKey), body=body, repeatable=False))

    def keys(self) -> Iterator[Key]:
        """The tenant's keys, revoked ones included."""
        return self._walk(Listing("/admin/keys", "keys", Key))

    def revoke_key(self, key_id: str) -> None:
        """Revoke a key by its id."""
        self._send(Call(f"DELETE /admin/keys/{segment(key_id)}", nothing))

    def create_tenant(self, name: str) -> NewTenant:
        """Needs the operator key. After a lost answer, look in `tenants()`."""
        call = Call("POST /admin/tenants", one(NewTenant), body={"name": name}, repeatable=False)
        return self._send(call)

    def tenants(self) -> Iterator[Tenant]:
        """Needs the operator key."""
        return self._walk(Listing("/admin/tenants", "tenants", Tenant))

    def metrics(self) -> str:
        """Prometheus text. Needs the operator key."""
        return self._send(Call("GET /metrics", text))

    def health(self) -> Health:
        """Returns if the process is alive."""
        return self._send(Call("GET /healthz", one(Health)))

    def ready(self) -> Health:
        """Returns if the database answers too."""
        return self._send(Call("GET /readyz", one(Health)))
