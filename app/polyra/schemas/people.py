"""People, their invitations, and signing in."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from polyra.schemas.base import Result, Time, one_of
from polyra.schemas.fields import Name, ShortText, Strict
from polyra.schemas.tenants import PoolLimit, Role

MIN_PASSWORD = 12
MAX_PASSWORD = 256
_FEWEST_DIFFERENT_CHARACTERS = 5


def _address(text: str) -> str:
    address = text.strip().lower()
    if not (re.fullmatch(r"[^@ ]+@[^@ ]+", address) and address.isprintable()):
        raise ValueError("give an email address, such as name@shop.example")
    return address


def _hard_to_guess(password: str) -> str:
    if len(set(password)) < _FEWEST_DIFFERENT_CHARACTERS:
        raise ValueError("this is too easy to guess; try a few unrelated words")
    return password


def _no_default(schema: dict[str, Any]) -> None:
    del schema["default"]


Email = Annotated[str, Field(max_length=254), AfterValidator(_address)]
Password = Annotated[str, Field(max_length=MAX_PASSWORD, repr=False)]


class PersonRequest(Strict):
    email: Email = Field(description="What they sign in with. No mail is sent.")
    role: Role
    pools: PoolLimit = None
    name: Name | None = Field(None, description="Shown on events in place of the address.")


class PersonChange(Strict):
    """A field that is left out stays as it is."""

    role: Role = Field("viewer", json_schema_extra=_no_default)
    pools: PoolLimit = None
    name: Name | None = None


class Person(Result):
    id: str
    email: str
    name: str | None
    role: Annotated[str, one_of(Role)]
    pools: list[str] | None = Field(description="Null for every pool.")
    status: Annotated[str, one_of(Literal["invited", "link_expired", "active"])] = Field(
        description="`active` once they have chosen a password."
    )
    created_at: Time
    signed_in_at: Time | None
    invite_expires_at: Time | None = Field(description="Null unless they have a link that works.")


class InvitedPerson(Person):
    invite_url: str = Field(description="Works once, and is shown only once.", repr=False)


class PersonPage(Result):
    people: list[Person]
    next: str | None


class InvitationToken(Strict):
    token: ShortText = Field(description="The last part of an `invite_url`.", repr=False)


class Acceptance(InvitationToken):
    password: Annotated[Password, Field(min_length=MIN_PASSWORD), AfterValidator(_hard_to_guess)]


class Invitation(Result):
    email: str
    tenant_name: str


class SignIn(Strict):
    email: Email
    password: Password
    tenant_id: ShortText | None = Field(None, description="Needed only after `choose_tenant`.")
