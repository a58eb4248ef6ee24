"""What a script offers a study: the numbers that it starts from, and those that it works out."""

import ast
import operator
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from kingpost_models.scripts.bundle import Bundle

_UNIT = re.compile(
    r"(sq_?)?(in|inch|ft|[cm]?m|met(er|re)|[kM]?N|kips?|lbf?|[kp]s[if]|[kMG]?Pa|kg|[tT]onf?|s|sec)"
    r"[234]?"
)
_QUERY = re.compile(
    r"\b(node(Disp|Vel|Accel|Reaction)|ele(Force|Response)|basicForce|section(Force|Deformation)"
    r"|eigen|getLoadFactor)\b"
)
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda base, power: float(base) ** power,
    ast.USub: operator.neg,
}


@dataclass(frozen=True)
class Parameter:
    name: str
    value: int | float
    file: str
    line: int


def parameters(bundle: Bundle) -> list[Parameter]:
    """Return the variables that are set once to a number, or a number of units, and then read."""
    sources = bundle.sources.values()
    read = set().union(*(each.reads | each.attributes for each in sources))
    counters = set().union(*(each.counters for each in sources))
    formulas = {(each.name, each.formula) for source in sources for each in source.assignments}
    settings = Counter(name for name, _ in formulas)
    units: dict[str, float] = {}
    found: dict[str, Parameter] = {}
    # The units are often in a file of their own, so that goes first.
    for only_units in (True, True, False):
        for file, source in bundle.sources.items():
            for each in source.assignments:
                value = _quantity(each.formula, units) if each.number is None else each.number
                if value is not None and only_units and _is_unit(each.name, each.formula):
                    units[each.name] = value
                elif value is not None and not only_units:
                    found.setdefault(each.name, Parameter(each.name, value, file, each.line))
    defines_units = 1 in units.values()
    return [
        each
        for name, each in found.items()
        if settings[name] == 1 and name not in counters and not (defines_units and name in units)
        if name.partition("(")[0] in read and not re.search(r"(?i)tag\d*$", name)
    ]


def results(bundle: Bundle, modal: bool = True) -> list[str]:
    """Return the variables that the script sets from a query; `eigen` counts if `modal`."""
    assignments = [each for source in bundle.sources.values() for each in source.assignments]
    own = bundle.sources[bundle.main].assignments if bundle.is_python else assignments
    queries = ((each.name, _QUERY.search(each.formula)) for each in own if each.certain)
    return list(
        dict.fromkeys(n for n, query in queries if query and (modal or query[1] != "eigen"))
    )


def _is_unit(name: str, formula: str) -> bool:
    """m2 is a unit if it is made of m, and otherwise the second mass."""
    stem = name.rstrip("234")
    return bool(_UNIT.fullmatch(name) and (stem == name or re.search(rf"\b{stem}\b", formula)))


def _quantity(formula: str, units: Mapping[str, float]) -> float | None:
    """Return the value of a product of numbers and units, such as [expr 12.0*$ft]."""
    text = re.sub(r"^\[expr\s|\]$|[${}]", "", formula)
    text = re.sub(r"\bin\b", "in_", text).strip()  # Tcl's favourite unit is Python's keyword
    try:
        return float(_value(ast.parse(text, mode="eval").body, units)) if len(text) < 80 else None
    except (SyntaxError, ValueError, KeyError, TypeError, ArithmeticError):
        return None


def _value(node: ast.expr, units: Mapping[str, float]) -> Any:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return number
        case ast.Name(name):
            return units[name.rstrip("_")]
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_value(operand, units))
        case ast.BinOp(left, operation, right):
            return _OPERATORS[type(operation)](_value(left, units), _value(right, units))
        case ast.Call(ast.Name("pow"), [base, power]):
            return _OPERATORS[ast.Pow](_value(base, units), _value(power, units))
    raise ValueError("not a quantity")
