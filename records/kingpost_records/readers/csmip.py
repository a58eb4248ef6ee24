"""The corrected (Volume 2) files of the California Strong Motion Instrumentation Program."""

import re

from kingpost_records.readers.channel import Channel, not_acceleration
from kingpost_records.readers.numbers import NUMBER, header_number, read_block
from kingpost_records.readers.statements import stated_unit
from kingpost_records.units import ACCELERATION_UNIT, fold

_BLOCK = re.compile(
    rf"\s*(\d{{1,12}}) points of (accel|veloc|displ) data equally spaced at\s*({NUMBER})", re.I
)
_CHANNEL = re.compile(r"chan\s+\d+:\s*(\d+\s*deg|\w+)", re.IGNORECASE)


class Csmip:
    """CSMIP V2: several channels, each with acceleration, velocity and displacement."""

    def recognises(self, text: str) -> bool:
        return any(map(_BLOCK.match, text[:20_000].split("\n")))

    def read(self, text: str) -> list[Channel]:
        lines = text.split("\n")
        starts = [(at, match) for at, line in enumerate(lines) if (match := _BLOCK.match(line))]
        stops = [at for at, _ in starts] + [len(lines)]
        stops += [at for at, line in enumerate(lines) if line.startswith("/&")]
        channels = []
        for at, block in starts:
            if block[2].lower() != "accel":
                continue
            stop = min(each for each in stops if each > at)
            names = _CHANNEL.findall("\n".join(lines[max(at - 100, 0) : at]))
            unit = re.search(rf"\bin ({ACCELERATION_UNIT})(?![a-z])", fold(lines[at]))
            channels.append(
                Channel(
                    read_block(lines[:stop], at + 1).values,
                    dt=header_number(block[3]),
                    unit=unit[1] if unit else stated_unit([lines[at]]),
                    count=int(block[1]),
                    name=" ".join(names[-1].split()) if names else "",
                )
            )
        if not channels:
            raise not_acceleration("velocity or displacement")
        return channels
