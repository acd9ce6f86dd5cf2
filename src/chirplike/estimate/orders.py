"""Choose the orders p and q, keeping the fits made on the way."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from chirplike.core.components import Estimate, Kind, canonical, held
from chirplike.core.design import fitted_trend
from chirplike.core.samples import Samples
from chirplike.estimate.criteria import rounding_floor, score
from chirplike.estimate.forecast import may_fall_by
from chirplike.estimate.joint import JointFitter
from chirplike.estimate.selection import Order, Selection
from chirplike.estimate.sequential import SequentialFits
from chirplike.inputs import limits
from chirplike.inputs.settings import Settings
from chirplike.support import progress

# Steps past its minimum after which the criterion counts as having turned. Under coloured noise,
# peaks of the noise can come before a weak component, so "ar-bic" looks further.
_PATIENCE = {"bic": 5, "ar-bic": 10}
_PATIENCE_IN_A_ROW = 3  # fewer, since every row is searched afresh at a scan for each step
# In longer windows the scans are so dear that rows which cannot win are left at q = 0.
WHOLE_TABLE_UP_TO = 1_024


class OrderSearch:
    """Both estimators' searches of one signal for one model. They share every sequential step."""

    def __init__(self, samples: Samples, settings: Settings, kinds: tuple[Kind, ...]) -> None:
        self.sampling, self.settings, self.kinds = samples.sampling, settings, kinds
        self.n, self.known = self.sampling.count, len(self.sampling.known)
        y = self.sampling.whiten(samples.values)
        coefficients, polynomial = fitted_trend(y, self.sampling, settings.terms)
        self.offset = float(coefficients[0]) if settings.constant else 0.0
        self.scale = float(np.abs(y - polynomial).max()) or 1.0
        self.floor = rounding_floor(samples.kept) / self.scale**2
        signal = ((y - polynomial) / self.scale)[None]
        all_rates, terms = settings.rates == "all", settings.terms
        self.fitter = JointFitter(signal, self.sampling, kinds, terms, self.floor, all_rates)
        self.start = self.fitter.start()
        self.steps = SequentialFits(self.start, kinds, all_rates, terms)
        self.patience = _PATIENCE[settings.criterion]
        fixed = (settings.p or self.known) + (settings.q or 0)
        room = self.sampling.room(terms) // kinds[0].parameters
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
        method = "robust" if self.settings.method == "robust" else "joint"
        return self._selection(method, table, order, estimate)

    def score_of(self, order: Order, residuals: np.ndarray) -> float:
        parameters = self.kinds[0].parameters * sum(order)
        return score(self.settings.criterion, residuals, self.sampling, parameters, self.floor)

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
        estimate = self.start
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
            known = held(estimate.rates[0], self.sampling)
            droppable = [i for i, slot in enumerate(slots) if free[slot] and not known[i]]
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
        # Looking ahead is cheap only where a scan is no longer than a window.
        if self.settings.p is not None or self.sampling.steps > limits.MAX_SAMPLES:
            return True
        horizon, lowest = self._sinusoids_alone
        return reached >= horizon or table.scores[table.best()] <= lowest

    @cached_property
    def _sinusoids_alone(self) -> tuple[int, float]:
        """The best order and score of sinusoids alone, a cheap look far ahead.

        Among many tones of equal strength the criterion first rises for a long while, then falls.
        """
        own = self.kinds[0] is Kind.SINUSOID
        steps = self.steps if own else SequentialFits(self.start, (Kind.SINUSOID,))
        orders = range(self.known, self.limit + 1)
        scores = [self.score_of((p, 0), steps.at(p).residuals[0]) for p in orders]
        return orders[np.argmin(scores)], min(scores)

    def _order_of(self, estimate: Estimate) -> Order:
        counts = [*self.fitter.orders(estimate)[0].tolist(), 0]
        return counts[0], counts[1]

    def _selection(self, method: str, table: "_Table", order: Order, best: Estimate) -> Selection:
        best = canonical(best)
        listed = np.argsort(best.kinds[0], kind="stable")
        if method != "sequential":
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
            at_limit=searched and self.known < sum(order) == self.limit and not table.exact(order),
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
