"""A user's file or data frame, which is opened once however often it is looked at."""

import hashlib
from functools import cached_property
from pathlib import Path

import pandas as pd

from turtle_demography.readers.text import read_bytes


class Source:
    """`name` is for notes, and `str` of it for errors. `path` is None for a data frame."""

    def __init__(self, data: "str | Path | pd.DataFrame", name: str = "the data frame") -> None:
        self.frame = data.copy() if isinstance(data, pd.DataFrame) else None
        self.path = None if isinstance(data, pd.DataFrame) else Path(data).expanduser()
        self.name = self.path.name if self.path else name

    def __str__(self) -> str:
        return str(self.path or self.name)

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.path) if self.path else self.frame.to_csv().encode()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


Data = str | Path | pd.DataFrame | Source


def opened(data: Data) -> Source:
    return data if isinstance(data, Source) else Source(data)
