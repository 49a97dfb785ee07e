# Written by scripts/write_client.py from ../awaited/people.py: edit that, and run it.
"""The people who may sign in."""

from collections.abc import Iterable, Iterator
from types import EllipsisType

from polyra.client.calls import NULL, Call, Listing, names, nothing, one, segment
from polyra.client.connections import Connection
from polyra.client.results import InvitedPerson, Person
from polyra.schemas.tenants import Role


class People(Connection):
    def invite(
        self, email: str, role: Role, *, pools: Iterable[str] | None = None, name: str | None = None
    ) -> InvitedPerson:
        """Add a person, and get the link at which they choose a password. No mail is sent."""
        body = {"email": email, "role": role, "pools": names(pools), "name": name}
        call = Call("POST /admin/people", one(InvitedPerson), body=body, repeatable=False)
        return self._send(call)

    def invite_again(self, person_id: str) -> InvitedPerson:
        """A new link, in place of any other. Using it resets their password."""
        return self._send(Call(f"POST {_path(person_id)}/invite", one(InvitedPerson)))

    def people(self) -> Iterator[Person]:
        """The tenant's people, oldest first."""
        return self._walk(Listing("/admin/people", "people", Person))

    def person(self, person_id: str) -> Person:
        """One person, by their id."""
        return self._send(Call(f"GET {_path(person_id)}", one(Person)))

    def change_person(
        self,
        person_id: str,
        *,
        role: Role | None = None,
        pools: Iterable[str] | EllipsisType | None = ...,
        name: str | EllipsisType | None = ...,
    ) -> Person:
        """Change what is given. `pools=None` lifts the limit, and `name=None` drops the name."""
        body = {
            "role": role,
            "pools": None if pools is ... else NULL if pools is None else names(pools),
            "name": None if name is ... else NULL if name is None else name,
        }
        return self._send(Call(f"PATCH {_path(person_id)}", one(Person), body=body))

    def remove_person(self, person_id: str) -> None:
        """Remove a person, and end their sessions."""
        # One that had worked would, when repeated, be refused as not found.
        self._send(Call(f"DELETE {_path(person_id)}", nothing, repeatable=False))


def _path(person_id: str) -> str:
    return f"/admin/people/{segment(person_id)}"
