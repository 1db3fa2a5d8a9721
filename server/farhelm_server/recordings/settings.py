"""What can be tuned in recording. docs/recordings.md lists the defaults."""

from pydantic import BaseModel, ConfigDict, NonNegativeInt, PositiveFloat, PositiveInt


class RecordingSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    keep_bytes: PositiveInt = 10**10
    """The oldest recordings are deleted to stay within this."""
    keep_days: PositiveFloat = 90.0
    keep_count: PositiveInt = 5000
    shared_bytes: PositiveInt = 2 * 10**9
    """The same bound on the copies in NATS."""
    spare_bytes: NonNegativeInt = 100_000_000
    """Recording pauses when the disk has less left, which accounts and the audit log need."""

    flush_s: PositiveFloat = 0.5
    """A killed tower loses no more than this."""
    max_queued_bytes: PositiveInt = 32 * 1024 * 1024
    """Of frames that wait for the disk."""
    retry_s: PositiveFloat = 3.0
    """After a failed write."""
    max_file_bytes: PositiveInt = 200_000_000
    max_file_s: PositiveFloat = 3600.0
    """A drive that is larger or longer goes on in another file."""

    settle_s: PositiveFloat = 1.0
    """A drive ends when nobody has control and the vehicle has stood for this long."""
    patience_s: PositiveFloat = 30.0
    """Or when its vehicle or its operator has been gone for this long."""

    @property
    def file_bytes(self) -> int:
        """Small enough that retention, which deletes whole files, has several to choose from."""
        return min(self.max_file_bytes, self.keep_bytes // 8)
