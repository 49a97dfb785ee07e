"""Path and query parameters that several routes take. Those of lists are in `schemas.paging`."""

from typing import Annotated

from fastapi import Path, Query

from polyra.schemas.fields import PoolName, ShortText
from polyra.schemas.paging import MAX_NUMBER

PoolPath = Annotated[PoolName, Path(description="The pool's name.")]
PoolQuery = Annotated[PoolName, Query(description="The pool's name.")]
IdPath = Annotated[ShortText, Path(alias="id")]
PeriodPath = Annotated[int, Path(ge=1, le=MAX_NUMBER)]
Force = Annotated[bool, Query(description="Although promises no longer fit; they stand.")]
