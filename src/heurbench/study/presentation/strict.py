"""The base of the mappings under a study's keys of presentation."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from heurbench.common.mistakes import require_known


class StrictKeys(BaseModel):
    """A mapping with fixed keys. Unlike in the rest of a study, their case matters."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, written: Any) -> Any:
        for key in written if isinstance(written, dict) else ():
            require_known("key", key, cls.model_fields)
        return written
