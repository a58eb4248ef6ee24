"""One design of a user's script, as an engine sees it."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from kingpost.errors import InputError, unknown

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_NEWTONS = {
    "N": 1.0,
    "kN": 1e3,
    "MN": 1e6,
    "kgf": 9.80665,
    "tonf": 9806.65,
    "lbf": 4.4482216152605,
    "kip": 4448.2216152605,
}
_AXES = {"x": 1, "y": 2, "z": 3, "1": 1, "2": 2, "3": 3}


@dataclass(init=False)
class Floors:
    """Where a script's floors are, and in which units. Axes count from 1, as OpenSees' do."""

    #: Each floor's nodes, its reference node first.
    nodes: tuple[tuple[int, ...], ...]
    direction: int
    vertical: int | None
    #: The script's units of length and force, in SI; the first is None if it was not given.
    metres: float | None
    newtons: float

    def __init__(
        self,
        nodes: Any,
        direction: int | str,
        vertical: int | str | None,
        length_unit: str | None,
        force_unit: str,
    ) -> None:
        floors = [_listed(floor) for floor in _listed(nodes)]
        tags = [tag for floor in floors for tag in floor]
        if not (floors and all(floors) and all(isinstance(t, numbers.Integral) for t in tags)):
            raise InputError(
                "floors= takes a node of each floor, as in [11, 21], or each floor's nodes, as in "
                f"[[11, 12], [21, 22]]; not {nodes!r}."
            )
        if len(set(tags)) < len(tags):
            twice = next(tag for tag in tags if tags.count(tag) > 1)
            raise InputError(f"floors= lists node {twice} twice.")
        self.nodes = tuple(tuple(map(int, floor)) for floor in floors)
        self.direction = _look_up("direction", str(direction).lower(), _AXES)
        self.vertical = None if vertical is None else _look_up("axis", str(vertical).lower(), _AXES)
        self.metres = None if length_unit is None else _look_up("length_unit", length_unit, _METRES)
        self.newtons = _look_up("force_unit", force_unit, _NEWTONS)


@dataclass(frozen=True, eq=False)
class ScriptedModel:
    name: str
    floors: Floors
    #: Wipes OpenSees and builds the model in it. Returns the responses that the script gives.
    build: Callable[[], Mapping[str, Any]]


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _look_up(option: str, name: str, table: Mapping[str, Any]) -> Any:
    if name not in table:
        raise unknown(option, name, table)
    return table[name]
