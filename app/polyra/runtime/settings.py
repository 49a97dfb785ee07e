"""Settings, read from POLYRA_* environment variables."""

import re
from typing import Annotated, Any

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from polyra.errors import invalid


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('polyra') / 'polyra.db'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="POLYRA_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    operator_key: SecretStr | None = None
    cors_origins: Annotated[list[str], NoDecode] = []
    retention_days: int = Field(90, ge=1, le=36_500)
    database_timeout: float = Field(5.0, ge=0.1, le=600)
    queue_limit: int = Field(50_000, ge=1000)
    memory_mb: int = Field(512, ge=8, le=1_000_000)
    access_log: bool = True
    webhook_allow_private: bool = False
    upload_memory_mb: int = Field(2000, ge=10, le=1_000_000)
    upload_seconds: float = Field(300, gt=0, le=86_400)
    path_prefix: str = ""
    # Longer than proxies keep an idle connection, or one may send a request just as we close it.
    keep_alive_seconds: int = Field(620, ge=1, le=86_400)

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = [each.strip("[]\"' ").rstrip("/") for each in value.split(",")]
        origins = [each for each in value if each]
        if not all(each.startswith(("http://", "https://")) for each in origins):
            raise ValueError("list origins such as https://shop.example, with commas between")
        return origins

    @field_validator("path_prefix")
    @classmethod
    def _is_a_path(cls, prefix: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", prefix, re.ASCII):
            raise ValueError("give a path such as /polyra, in letters, digits and - _ . ~")
        return prefix.rstrip("/")

    @field_validator("operator_key")
    @classmethod
    def _fits_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not all("!" <= character <= "~" for character in key.get_secret_value()):
            raise ValueError("use printable ASCII with no spaces, so that a header can carry it")
        return key


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        name = f"POLYRA_{str(first['loc'][0]).upper()}"
        raise invalid(name, first["msg"].removeprefix("Value error, ")) from None
