"""A record as it is kept in a table."""

import logging
from typing import Self

from pydantic import BaseModel, ConfigDict, ValidationError

from farhelm_server.backend.interface import Entry

log = logging.getLogger(__name__)


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    @classmethod
    def read(cls, entry: Entry | None) -> Self | None:
        try:
            return cls.model_validate_json(entry.value) if entry else None
        except ValidationError:
            log.error("A stored %s cannot be read, and counts as absent", cls.__name__)
            return None

    def written(self) -> bytes:
        return self.model_dump_json().encode()
