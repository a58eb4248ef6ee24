"""The file to which a worker appends each result as it finishes.

It tells the parent which item was in hand when a worker died, and it outlasts a killed parent.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path

_HEADER = struct.Struct("<iq")
CLOCK_STARTS, CLOCK_STOPS = -1, -2


def append(descriptor: int, index: int, payload: bytes = b"") -> None:
    entry = _HEADER.pack(index, len(payload)) + payload
    while entry:
        entry = entry[os.write(descriptor, entry) :]


def entries(path: Path, offset: int = 0) -> Iterator[tuple[int, bytes, int]]:
    """Yield each whole entry after `offset`: its index, its payload, and where it ends."""
    with path.open("rb") as file:
        file.seek(offset)
        data = file.read()
    position = 0
    while position + _HEADER.size <= len(data):
        index, length = _HEADER.unpack_from(data, position)
        start, position = position + _HEADER.size, position + _HEADER.size + length
        if length < 0 or position > len(data):
            return
        yield index, data[start:position], offset + position


def left_in(folder: Path) -> Iterator[bytes]:
    """Yield the results in all journals of a folder."""
    for path in sorted(folder.glob("*.journal")):
        yield from (payload for index, payload, _ in entries(path) if index >= 0 and payload)
