"""Answering an optimiser's proposals: from memory, from the screen, or by analysis."""

import contextlib
import itertools
from collections import Counter
from typing import Any

from kingpost.analysis import Analysis, Job
from kingpost.encoding import Code
from kingpost.front import nearest_misses
from kingpost.ledger import Ledger
from kingpost.outcome import Outcome
from kingpost.problem import Fitness, drive, fitness

#: A search ends after this many proposals in a row that reach no analysis.
_PATIENCE = 50_000


class _Ended(Exception):
    """Leaves the algorithm wherever it is."""


class Screen:
    """Refuses designs on responses that need no analysis."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.active = bool(analysis.limits)
        self.reasons: Counter[str] = Counter()
        self.nearest: list[Outcome] = []

    def refusal(self, code: Code) -> Outcome | None:
        if not self.active:
            return None
        verdict = self.analysis.verdict()
        try:
            verdict.add(self.analysis.screened(self.analysis.encoding.decode(code))[0])
        except (Exception, SystemExit):
            return None  # the worker meets the same error, and records it
        self.active = bool(verdict.governing)
        violated = verdict.violated()
        if not violated:
            return None
        outcome = Outcome(0, code, "rejected")
        verdict.stop(outcome)
        outcome.unchecked += 1  # so that it ranks behind any design that passed the screen
        self.reasons.update(violated)
        self.nearest = nearest_misses([*self.nearest, outcome], 5)
        return outcome


class Search:
    """One pass of a seeded algorithm. What the store already holds is replayed for free."""

    def __init__(self, analysis: Analysis, ledger: Ledger) -> None:
        self.analysis, self.ledger, self.status = analysis, ledger, ledger.status
        self.screen = Screen(analysis)
        self._known: dict[Code, Fitness] = {}
        self._stored = {outcome.code: outcome for outcome in ledger.outcomes.values()}
        # Numbers follow the order of proposal, whichever design finishes first.
        self._numbers = (n for n in itertools.count(1) if n not in ledger.outcomes)
        self._met = self._in_vain = 0

    def run(self, algorithm: Any) -> str:
        """Search, and return why the search ended: budget, exhausted or stalled."""
        algorithm.problem.assess = self._assess
        with contextlib.suppress(_Ended):
            drive(algorithm, self.analysis.handler, lambda: self._met)
        exhausted = len(self._known) >= self.analysis.encoding.size
        self._known.clear()  # the run's tables will want this memory
        if len(self.ledger.outcomes) >= self.status.budget:
            return "budget"
        return "exhausted" if exhausted else "stalled"

    def _assess(self, codes: list[Code]) -> list[Fitness]:
        jobs: dict[Code, Job] = {}
        room = self.status.budget - len(self.ledger.outcomes)
        spent = False
        for code in codes:
            self._in_vain += 1
            if code in self._known or code in jobs:
                self.status.repeats += 1
                continue
            if code in self._stored:
                self._learn(self._stored.pop(code))
            elif refusal := self.screen.refusal(code):
                self.status.screened_out += 1
                self._learn(refusal)
                continue
            elif len(jobs) < room:
                jobs[code] = Job(next(self._numbers), code)
            else:
                spent = True
                break
            self._met, self._in_vain = self._met + 1, 0
            if spent := self._met >= self.status.budget:
                break
        for outcome in self.ledger.analyse(list(jobs.values())):
            self._learn(outcome)
        if spent or self._in_vain > _PATIENCE or len(self._known) >= self.analysis.encoding.size:
            raise _Ended
        return [self._known[code] for code in codes]

    def _learn(self, outcome: Outcome) -> None:
        self._known[outcome.code] = fitness(
            outcome, self.analysis.handler, len(self.analysis.signs)
        )
