"""What can be tuned in the tower. docs/tower.md lists the defaults."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    model_validator,
)

from farhelm_protocol import LinkShape
from farhelm_protocol.messages.session import MAX_TRACES, MAX_VEHICLES
from farhelm_protocol.traces import LinkTrace
from farhelm_server.recordings.settings import RecordingSettings


class TowerSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    shaping: bool = False
    """Whether operators may delay and cut vehicles' links. For simulations and trials."""
    link: LinkShape = LinkShape()
    """The shape that every vehicle's link starts with."""
    traces: Annotated[tuple[InstanceOf[LinkTrace], ...], Field(max_length=MAX_TRACES)] = ()
    """The recorded links that a shape may name."""
    allowed_hosts: tuple[str, ...] = ()
    """Names that the tower is reached by, besides localhost and its own address."""
    data_dir: Path | None = None
    """For accounts and recordings. With None, nothing outlasts the process."""
    nats_url: SecretStr | None = None
    """Of the NATS server that this tower shares with others. It may hold a password."""
    recordings: RecordingSettings = RecordingSettings()

    sign_in: bool = False
    """Without it everybody is a supervisor, and the tower will listen only on loopback."""
    trusted_proxies: tuple[str, ...] = ()
    """The addresses and networks whose X-Forwarded-For and X-Forwarded-Proto are believed."""
    vehicle_certificates: bool = False
    """Whether a vehicle must show a client certificate in its name, besides its token."""
    session_s: PositiveFloat = 12 * 3600.0
    """How long a sign-in lasts."""
    account_attempts: PositiveInt = 10
    """Passwords that may be tried at once for a name. After them, one in each interval."""
    account_interval_s: PositiveFloat = 30.0
    address_attempts: PositiveInt = 30
    """Likewise from an address."""
    address_interval_s: PositiveFloat = 5.0
    audit_entries: PositiveInt = 1_000_000
    """The newest so many are kept."""

    hello_timeout_s: PositiveFloat = 10.0
    """A socket that has brought no hello by then is closed."""
    offline_after_s: PositiveFloat = 2.0
    """A vehicle silent for this long is shown as offline, and its name may be taken over."""
    holder_away_after_s: PositiveFloat = 3.0
    """A holder who sends nothing but acks for this long may be replaced."""
    close_after_silence_s: PositiveFloat = 120.0
    """Long, because mobile links come back from stalls of 80 s."""
    forget_after_s: PositiveFloat = 300.0
    """A vehicle without a socket leaves the fleet after this long."""
    fleet_interval_s: PositiveFloat = 0.5

    max_vehicles: Annotated[int, Field(ge=1, le=MAX_VEHICLES)] = MAX_VEHICLES
    max_sockets_per_role: PositiveInt = 512
    max_tiles: PositiveInt = 1024
    """Grid tiles kept per vehicle for viewers who join later."""
    frames_per_s: PositiveFloat = 2000.0
    """A socket that carries more is closed."""
    frame_burst: PositiveInt = 8192
    requests_per_s: PositiveFloat = 200.0
    """What an operator sends beyond this is refused, except acks and emergency stops."""
    request_burst: PositiveInt = 500

    @property
    def shapes_links(self) -> bool:
        return self.shaping or self.link != LinkShape()

    @property
    def trace_names(self) -> list[str]:
        return [trace.name for trace in self.traces]

    @model_validator(mode="after")
    def _check_trace(self) -> Self:
        if self.link.trace is not None and self.link.trace not in self.trace_names:
            raise ValueError(f"the link names the trace {self.link.trace}, which was not given")
        return self
