"""How to read one system's files: read options and channel descriptions, saved for use on others."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...analysis.model import InputError, validated
from ..store import ReadOptions, read_document, write_document


class ChannelMapping(BaseModel):
    """`channels` holds the fields that differ from what is guessed, by channel name."""

    read_options: ReadOptions
    channels: dict[str, dict[str, Any]]

    @classmethod
    def load(cls, path: Path) -> "ChannelMapping":
        content = read_document(path)
        if not content.keys() >= cls.model_fields.keys():
            raise InputError(f"{path} is no mapping. Save one from the preview of a file.")
        return validated(cls, content, f"{path.name} entry")

    def save(self, path: Path) -> None:
        write_document(path, self.model_dump(mode="json"))
