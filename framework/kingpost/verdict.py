"""Judging a design by its responses, as they become known."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kingpost.constraints import Constraint
from kingpost.errors import AnalysisError, InputError, unknown
from kingpost.evaluator import Responses
from kingpost.handler import Array, ConstraintHandler
from kingpost.outcome import Outcome

# An infinite response still has to rank against other violations.
_LARGEST_EXCESS = 1e12


class MissingResponse(InputError):
    """The study asks for a response that its evaluator did not give."""


class Verdict:
    def __init__(
        self, signs: Mapping[str, int], limits: Mapping[str, Constraint], handler: ConstraintHandler
    ) -> None:
        self.signs, self.limits, self.handler = signs, limits, handler
        self.responses: dict[str, Any] = {}
        self.excesses: dict[str, Array] = {}

    def add(self, stage: Responses) -> None:
        for name, value in stage.items():
            self.responses[str(name)] = value = _plain(name, value)
            if name in self.signs and not isinstance(value, int | float):
                if np.size(value) != 1 or isinstance(value, str):
                    raise MissingResponse(
                        f"The objective {name!r} must be one number: return, say, its maximum."
                    )
                self.responses[name] = value.item()
        for text, limit in self.limits.items():
            if limit.response in stage:
                value = self.responses[limit.response]
                if isinstance(value, str):
                    raise MissingResponse(f"{text} needs a number, not the text {value!r}.")
                self.excesses[text] = limit.excess(value).ravel()

    def violated(self) -> list[str]:
        """Return the constraints that are known to be violated."""
        return [text for text, excess in self.excesses.items() if excess.size and excess.max() > 0]

    def conclude(self, outcome: Outcome) -> None:
        """Judge a design whose every stage has run."""
        for kind, name in self._unknown():
            nearest = unknown("response", name, self.responses)
            raise MissingResponse(f"The evaluator never returns the {kind} {name!r}. {nearest}")
        self._judge(outcome)
        if outcome.objectives is None and outcome.status == "feasible":
            name = next(name for name in self.signs if math.isinf(self.responses[name]))
            raise AnalysisError(f"The objective {name!r} is infinite.")

    def stop(self, outcome: Outcome) -> None:
        """Judge a design that was not allowed a further stage."""
        self._judge(outcome)
        if outcome.unchecked or outcome.status == "feasible":
            outcome.status = "rejected"
            outcome.reason = outcome.reason or "Stopped by the constraint handler."

    def refuse(self, outcome: Outcome, reason: str, shortfall: float) -> None:
        """Judge a design that its evaluator found infeasible."""
        self._judge(outcome, np.array([shortfall if shortfall > 1e-9 else 1e-9]))
        outcome.status = "infeasible"
        outcome.reason = "; ".join(filter(None, [reason, outcome.reason]))

    def _unknown(self) -> list[tuple[str, str]]:
        wanted = [("objective", name) for name in self.signs]
        wanted += [("constrained response", limit.response) for limit in self.limits.values()]
        return [(kind, name) for kind, name in wanted if name not in self.responses]

    def _judge(self, outcome: Outcome, *further: Array) -> None:
        violated = self.violated()
        outcome.status = "infeasible" if violated else "feasible"
        outcome.reason = "; ".join(map(self._miss, violated))
        outcome.unchecked = len(self._unknown())
        if violated or further:
            excess = np.concatenate([*self.excesses.values(), *further])
            outcome.violation = float(self.handler.measure(np.minimum(excess, _LARGEST_EXCESS)))
        values = [sign * self.responses.get(name, math.inf) for name, sign in self.signs.items()]
        outcome.objectives = values if all(map(math.isfinite, values)) else None

    def _miss(self, text: str) -> str:
        limit = self.limits[text]
        worst = np.ravel(self.responses[limit.response])[self.excesses[text].argmax()]
        return f"{limit.response} {worst:.5g} {'>' if limit.sign > 0 else '<'} {limit.limit:g}"


def _plain(name: str, value: Any) -> Any:
    """Return a response as a number, a text or an array of floats."""
    if type(value) is not float:
        if isinstance(value, int | str):
            return value
        try:
            value = np.array(value, float)
        except (TypeError, ValueError):
            raise InputError(
                f"The response {name!r} must be a number, an array or a text, not {value!r:.60}."
            ) from None
        if value.ndim == 0:
            value = value.item()
    if math.isnan(value) if type(value) is float else np.isnan(value).any():
        raise AnalysisError(f"The response {name!r} is NaN.")
    return value
