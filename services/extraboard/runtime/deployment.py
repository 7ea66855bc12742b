"""Where the live system is and how its processes behave: the EXTRABOARD_* variables."""

import datetime as dt
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import sqlalchemy as sa
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    FilePath,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from extraboard.domain.errors import InputError
from extraboard.runtime.cores import usable_cores
from extraboard.runtime.database import STORE_FILE, open_folder, open_url

REPLAY_MARK = "replay.json"


class Environment(BaseSettings):
    """The base of every group of EXTRABOARD_* variables."""

    model_config = SettingsConfigDict(
        env_prefix="EXTRABOARD_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    @classmethod
    def read(cls, **flags: Any) -> Self:
        """A flag that is not None takes the place of its variable."""
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})
        except ValidationError as error:
            problem = error.errors()[0]
            place = "".join(f"EXTRABOARD_{name}: ".upper() for name in problem["loc"][:1])
            raise InputError(place + problem["msg"].removeprefix("Value error, ")) from None


def broker_list(text: str) -> str:
    addresses = [address.strip() for address in text.split(",")]
    for address in addresses:
        found = re.fullmatch(r"([\w.-]+|\[[0-9a-fA-F:]+\]):(\d{1,5})", address, re.ASCII)
        if not found or not 0 < int(found[2]) < 2**16:
            raise InputError("give each broker as HOST:PORT, with commas between them")
    return ",".join(addresses)


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[\w.-]{1,200}", text, re.ASCII):
        raise InputError("use only letters, digits, dots, dashes and underscores")
    return text.removesuffix(".")


class Deployment(Environment):
    """docs/operations.md describes each."""

    data_dir: Path = Path("extraboard-data")
    database_url: SecretStr | None = None
    host: str = "127.0.0.1"
    port: int | None = Field(default=None, ge=0, lt=2**16)
    log_level: Annotated[Literal["info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    grace_seconds: float = Field(default=60, ge=0, le=7 * 86_400)
    failover_seconds: float = Field(default=20, ge=6, le=1800)
    job_processes: int = Field(default_factory=lambda: min(max(usable_cores(), 3), 64), ge=1, le=64)
    retention_days: int = Field(default=30, ge=1, le=3650)

    kafka_brokers: Annotated[str, AfterValidator(broker_list)] | None = None
    kafka_topic_prefix: Annotated[str, AfterValidator(_prefix)] = "extraboard"
    kafka_partitions: int = Field(default=6, ge=1, le=1000)
    kafka_tls: bool = False
    kafka_ca_file: FilePath | None = None
    kafka_cert_file: FilePath | None = None
    kafka_key_file: FilePath | None = None
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    kafka_username: str | None = None
    kafka_password: SecretStr | None = None

    @model_validator(mode="after")
    def _credentials_are_whole(self) -> Self:
        if bool(self.kafka_username) != bool(self.kafka_password):
            raise ValueError("set both EXTRABOARD_KAFKA_USERNAME and EXTRABOARD_KAFKA_PASSWORD, or neither")
        if self.kafka_key_file and not self.kafka_cert_file:
            raise ValueError("EXTRABOARD_KAFKA_KEY_FILE needs EXTRABOARD_KAFKA_CERT_FILE")
        return self

    @property
    def patience(self) -> dt.timedelta:
        """How long something may wait before it raises an alert."""
        return dt.timedelta(seconds=min(max(self.grace_seconds, 15), 3600))

    @property
    def has_store(self) -> bool:
        return bool(self.database_url) or (self.data_dir / STORE_FILE).exists()

    def open_store(self, *, create: bool = False) -> sa.Engine:
        """Connects to nothing yet, and migrates nothing."""
        if self.database_url:
            return open_url(self.database_url.get_secret_value())
        if (self.data_dir / REPLAY_MARK).exists():
            raise InputError(
                f"{self.data_dir} holds a replay, whose clock is simulated; "
                "see it with `extraboard serve`, and give the live system another --data-dir"
            )
        if not create and not self.has_store:
            raise InputError(
                f"{self.data_dir} holds no live system; give its --data-dir or set EXTRABOARD_DATABASE_URL"
            )
        return open_folder(self.data_dir)

    def topic(self, name: str) -> str:
        return f"{self.kafka_topic_prefix}.{name}"
