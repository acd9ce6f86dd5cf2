"""Choose the orders p and q, keeping the fits made on the way."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chirplike.core.components import Estimate, Kind, canonical
from chirplike.core.design import fitted_trend
from chirplike.estimate.criteria import rounding_floor, score
from chirplike.estimate.forecast import may_fall_by
from chirplike.estimate.joint import JointFitter
from chirplike.estimate.sequential import SequentialFits
from chirplike.inputs.settings import Settings
from chirplike.support import progress

# Steps past its minimum after which the criterion counts as having turned. Under coloured noise,
# peaks of the noise can come before a weak component, so "ar-bic" looks further.
_PATIENCE = {"bic": 5, "ar-bic": 10}
_PATIENCE_IN_A_ROW = 3
# In longer windows the scans are so dear that rows which cannot win are left at q = 0.
WHOLE_TABLE_UP_TO = 1_024

Order = tuple[int, int]


@dataclass(frozen=True)
class Selection:
    """The outcome of a search, in the data's units and in plain types that JSON can hold."""

    settings: Settings
    kinds: list[int]
    rates: list[list[float]]
    amplitudes: list[list[float]]
    constant: float
    table: list[dict[str, float]]  # p, q, sse and score of each order tried
    at_limit: bool

    @property
    def order(self) -> Order:
        q = self.kinds.count(Kind.QUADRATIC)
        return len(self.kinds) - q, q


class OrderSearch:
    """Both estimators' searches of one signal for one model. They share every sequential step."""

    def __init__(self, y: np.ndarray, settings: Settings, kinds: tuple[Kind, ...]) -> None:
        self.n, self.settings, self.kinds = len(y), settings, kinds
        coefficients, polynomial = fitted_trend(y, settings.terms)
        self.offset = float(coefficients[0]) if settings.constant else 0.0
        self.scale = float(np.abs(y - polynomial).max()) or 1.0
        self.floor = rounding_floor(y) / self.scale**2
        self.signal = ((y - polynomial) / self.scale)[None]
        all_rates = settings.rates == "all"
        self.steps = SequentialFits(self.signal, kinds, all_rates)
        self.fitter = JointFitter(self.signal, kinds, settings.terms, self.floor, all_rates)
        self.patience = _PATIENCE[settings.criterion]
        # With more parameters than half the samples, the SSE collapses whatever the signal.
        fixed = (settings.p or 0) + (settings.q or 0)
        room = self.n // 2 // kinds[0].parameters
        self.limit = max(fixed, min(fixed + settings.max_components, room))

    def sequential(self, least_q: int = 0) -> Selection:
        """The paper's fit. `least_q` = 1 asks for a quadratic, as its Table 1 does."""
        table = self._sequential_table
        order = table.best(least_q)
        return self._selection("sequential", table, order, table.fits[order])

    def joint(self) -> Selection:
        p, q = self.settings.p, self.settings.q
        table = _Table(self)
        if p is not None and q is not None:
            order, estimate = (p, q), self.fitter.at(p, q, self.steps.at(p, q))
        else:
            self._shrink(table, self._grow(table))
            order = table.best()
            estimate = self.fitter.finished(table.fits[order], self.steps.at(*order))
        table.put(order, estimate)
        return self._selection("joint", table, order, estimate)

    def score_of(self, order: Order, residuals: np.ndarray) -> float:
        parameters = self.kinds[0].parameters * sum(order)
        return score(self.settings.criterion, residuals, parameters, self.floor)

    @cached_property
    def _sequential_table(self) -> "_Table":
        """Each row p is a chain of its own: its quadratics follow exactly p sinusoids."""
        fixed_p, fixed_q = self.settings.p, self.settings.q
        table = _Table(self)
        for p in range(self.limit - (fixed_q or 0) + 1) if fixed_p is None else [fixed_p]:
            progress.report("sequential fits", p, self.limit)
            row: list[float] = []
            longest = 0 if self._cannot_win(table, p) else self.limit - p
            for q in range(longest + 1) if fixed_q is None else [fixed_q]:
                row.append(table.put((p, q), self.steps.at(p, q)))
                if q - np.argmin(row) >= _PATIENCE_IN_A_ROW or (q and table.exact((p, q))):
                    break
            if self._turned(table, p, table.best()[0]):
                break
        return table

    def _cannot_win(self, table: "_Table", p: int) -> bool:
        """Whether quadratics after p sinusoids will stay above both minima that are asked for."""
        settings = self.settings
        free = settings.p is None and settings.q is None
        if not (free and settings.criterion == "bic" and self.n > WHOLE_TABLE_UP_TO):
            return False
        # The table reaches this row, unless it stops at a fit with quadratics that beats `lowest`.
        horizon, lowest = self._sinusoids_alone
        rival = min(horizon, self.limit - 1)
        if p == rival or p == self.limit:
            return False
        assured = max(lowest, self.score_of((rival, 1), self.steps.at(rival, 1).residuals[0]))
        target = min([assured, *(value for (_, q), value in table.scores.items() if q)])
        residuals = self.steps.at(p).residuals[0]
        gap = self.score_of((p, 0), residuals) - target
        return not may_fall_by(gap, residuals, self.limit - p, _PATIENCE_IN_A_ROW)

    def _grow(self, table: "_Table") -> Estimate:
        """Add components best-first until the criterion has turned, and give the last fit."""
        fixed = [self.settings.p, self.settings.q][: len(self.kinds)]
        estimate = Estimate.empty(self.signal)
        while True:
            order = self._order_of(estimate)
            progress.report("adding components", sum(order), self.limit)
            owed = [0 if want is None else want - order[i] for i, want in enumerate(fixed)]
            if not any(owed):
                table.put(order, estimate)
                if sum(order) == self.limit or self._turned(table, sum(order), sum(table.best())):
                    return estimate
            spare = sum(order) + sum(owed) < self.limit
            allowed = [spare if want is None else order[i] < want for i, want in enumerate(fixed)]
            estimate = self.fitter.grown(estimate, np.array([allowed]))

    def _shrink(self, table: "_Table", estimate: Estimate) -> None:
        """Drop the least useful components again: later ones can make an early one redundant."""
        free = [self.settings.p is None, self.settings.q is None]
        order = self._order_of(estimate)
        while sum(order) >= sum(table.best()):
            progress.report("dropping components", sum(order), self.limit)
            slots = [self.kinds.index(kind) for kind in estimate.kinds[0]]
            droppable = [index for index, slot in enumerate(slots) if free[slot]]
            if not droppable:
                return
            residuals = self.fitter.residuals_without_each(estimate)[0]
            weakest = min(droppable, key=lambda index: self.score_of(order, residuals[index]))
            estimate = self.fitter.without(estimate, weakest)
            order = self._order_of(estimate)
            if self.score_of(order, estimate.residuals[0]) < table.scores.get(order, math.inf):
                table.put(order, estimate)

    def _turned(self, table: "_Table", reached: int, best: int) -> bool:
        if table.exact(table.best()):
            return True
        if reached - best < self.patience:
            return False
        if self.settings.p is not None:
            return True
        horizon, lowest = self._sinusoids_alone
        return reached >= horizon or table.scores[table.best()] <= lowest

    @cached_property
    def _sinusoids_alone(self) -> tuple[int, float]:
        """The best order and score of sinusoids alone, a cheap look far ahead.

        Among many tones of equal strength the criterion first rises for a long while, then falls.
        """
        own = self.kinds[0] is Kind.SINUSOID
        steps = self.steps if own else SequentialFits(self.signal, (Kind.SINUSOID,))
        scores = [self.score_of((p, 0), steps.at(p).residuals[0]) for p in range(self.limit + 1)]
        return int(np.argmin(scores)), min(scores)

    def _order_of(self, estimate: Estimate) -> Order:
        counts = [*self.fitter.orders(estimate)[0].tolist(), 0]
        return counts[0], counts[1]

    def _selection(self, method: str, table: "_Table", order: Order, best: Estimate) -> Selection:
        best = canonical(best)
        listed = np.argsort(best.kinds[0], kind="stable")
        if method == "joint":
            listed = np.lexsort((-(best.amplitudes[0] ** 2).sum(axis=1), best.kinds[0]))
        shift = 2 * self.n * math.log(self.scale)
        rows = [
            {"p": p, "q": q, "sse": table.sse((p, q)) * self.scale**2, "score": value + shift}
            for (p, q), value in sorted(table.scores.items())
        ]
        searched = self.settings.p is None or self.settings.q is None
        return Selection(
            settings=replace(self.settings, method=method),
            kinds=best.kinds[0, listed].tolist(),
            rates=best.rates[0, listed].tolist(),
            amplitudes=(best.amplitudes[0, listed] * self.scale).tolist(),
            constant=self.offset + float(best.constant[0]) * self.scale,
            table=rows,
            at_limit=searched and sum(order) == self.limit and not table.exact(order),
        )


class _Table:
    """The orders tried, with their fits and scores."""

    def __init__(self, search: OrderSearch) -> None:
        self.search = search
        self.fits: dict[Order, Estimate] = {}
        self.scores: dict[Order, float] = {}

    def put(self, order: Order, estimate: Estimate) -> float:
        self.fits[order] = estimate
        self.scores[order] = self.search.score_of(order, estimate.residuals[0])
        return self.scores[order]

    def best(self, least_q: int = 0) -> Order:
        eligible = [order for order in self.scores if order[1] >= least_q]
        return min(eligible, key=self.scores.__getitem__)

    def sse(self, order: Order) -> float:
        return float(self.fits[order].sse[0])

    def exact(self, order: Order) -> bool:
        return self.sse(order) <= self.search.floor
