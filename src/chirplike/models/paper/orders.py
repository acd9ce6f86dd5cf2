"""Choose the orders p and q, keeping the fits made on the way."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from chirplike.core import limits
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.refine import refine
from chirplike.core.solution import Order, Solution
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.paper import joint
from chirplike.models.paper.criteria import score
from chirplike.models.paper.forecast import may_fall_by
from chirplike.models.paper.sequential import SequentialFits
from chirplike.models.select.finishing import canonical
from chirplike.models.select.proposals import known_components
from chirplike.support import progress

# Steps past its minimum after which the criterion counts as having turned. Under coloured noise,
# peaks of the noise can come before a weak component, so "ar-bic" looks further.
_PATIENCE = {"bic": 5, "ar-bic": 10}
_PATIENCE_IN_A_ROW = 3  # fewer, since every row is searched afresh at a scan for each step
# In longer windows the scans are so dear that rows which cannot win are left at q = 0.
WHOLE_TABLE_UP_TO = 1_024


class OrderSearch:
    """Both estimators' searches of one signal for one model. They share every sequential step."""

    def __init__(self, problem: Problem, families: tuple[Family, ...]) -> None:
        self.problem, self.families, settings = problem, families, problem.settings
        self.sampling, self.settings, terms = problem.sampling, settings, problem.terms
        self.criterion = "ar-bic" if settings.criterion == "ar-bic" else "bic"
        self.n, self.known = problem.n, len(self.sampling.known)
        self.start = Solution(problem, tuple(known_components(families[0], problem)), terms)
        self.steps = SequentialFits(self.start, families)
        self.patience = _PATIENCE[self.criterion]
        fixed = (settings.p or self.known) + (settings.q or 0)
        room = self.sampling.room(terms) // families[0].parameters
        self.limit = max(fixed, min(fixed + settings.max_components, room))

    def sequential(self, least_q: int = 0) -> Solution:
        """The paper's fit. `least_q` = 1 asks for a quadratic, as its Table 1 does."""
        table = self._sequential_table
        order = table.best(least_q)
        return self._reported("sequential", table, table.fits[order])

    def joint(self) -> Solution:
        p, q = self.settings.p, self.settings.q
        table = _Table(self)
        if p is not None and q is not None:
            order, fit = (p, q), joint.joint_fit(self.start, self.steps.at(p, q))
        else:
            self._shrink(table, self._grow(table))
            order = table.best()
            fit = joint.finished(table.fits[order], self.steps.at(*order))
        table.put(order, fit)
        method = "robust" if self.settings.method == "robust" else "joint"
        return self._reported(method, table, fit)

    def score_of(self, order: Order, residuals: np.ndarray) -> float:
        parameters = self.families[0].parameters * sum(order)
        return score(self.criterion, residuals, self.sampling, parameters, self.problem.floor)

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
        assured = max(lowest, self.score_of((rival, 1), self.steps.at(rival, 1).residuals))
        target = min([assured, *(value for (_, q), value in table.scores.items() if q)])
        residuals = self.steps.at(p).residuals
        gap = self.score_of((p, 0), residuals) - target
        return not may_fall_by(gap, residuals, self.limit - p, _PATIENCE_IN_A_ROW)

    def _grow(self, table: "_Table") -> Solution:
        """Add components best-first until the criterion has turned, and give the last fit."""
        fixed = [self.settings.p, self.settings.q][: len(self.families)]
        fit = self.start
        while True:
            order = fit.order
            progress.report("adding components", sum(order), self.limit)
            owed = [0 if want is None else want - order[i] for i, want in enumerate(fixed)]
            if not any(owed):
                table.put(order, fit)
                if sum(order) == self.limit or self._turned(table, sum(order), sum(table.best())):
                    return fit
            spare = sum(order) + sum(owed) < self.limit
            allowed = [spare if want is None else order[i] < want for i, want in enumerate(fixed)]
            fit = joint.grown(fit, compress(self.families, allowed))

    def _shrink(self, table: "_Table", fit: Solution) -> None:
        """Drop the least useful components again: later ones can make an early one redundant."""
        order = fit.order
        while sum(order) >= sum(table.best()):
            progress.report("dropping components", sum(order), self.limit)
            droppable = [
                index
                for index, component in enumerate(fit.components)
                if getattr(self.settings, component.family.order) is None and not component.held
            ]
            if not droppable:
                return
            residuals = fit.residuals + fit.linear.own_parts()
            weakest = min(droppable, key=lambda index: self.score_of(order, residuals[index]))
            fit = refine(fit.without(weakest))
            order = fit.order
            if self.score_of(order, fit.residuals) < table.scores.get(order, math.inf):
                table.put(order, fit)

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
        own = self.families[0].is_tone
        steps = self.steps if own else SequentialFits(self.start, [SINUSOID])
        orders = range(self.known, self.limit + 1)
        scores = [self.score_of((p, 0), steps.at(p).residuals) for p in orders]
        return orders[np.argmin(scores)], min(scores)

    def _reported(self, method: str, table: "_Table", best: Solution) -> Solution:
        """The sequential fit lists its components as they were found, and the others by size."""
        best, scale, order = joint.by_family(canonical(best)), self.problem.scale, best.order
        if method != "sequential":
            families = [component.family.order for component in best.components]
            best = best.in_order(np.lexsort((-(best.amplitudes**2).sum(axis=1), families)))
        shift = 2 * self.n * math.log(scale)
        rows = tuple(
            {"p": p, "q": q, "sse": table.sse((p, q)) * scale**2, "score": value + shift}
            for (p, q), value in sorted(table.scores.items())
        )
        searched = self.settings.p is None or self.settings.q is None
        at_limit = searched and self.known < sum(order) == self.limit and not table.exact(order)
        best = best.having(tried=rows, at_limit=at_limit)
        return best.asked(replace(self.settings, method=method))


class _Table:
    """The orders tried, with their fits and scores."""

    def __init__(self, search: OrderSearch) -> None:
        self.search = search
        self.fits: dict[Order, Solution] = {}
        self.scores: dict[Order, float] = {}

    def put(self, order: Order, fit: Solution) -> float:
        self.fits[order] = fit
        self.scores[order] = self.search.score_of(order, fit.residuals)
        return self.scores[order]

    def best(self, least_q: int = 0) -> Order:
        eligible = [order for order in self.scores if order[1] >= least_q]
        return min(eligible, key=self.scores.__getitem__)

    def sse(self, order: Order) -> float:
        return float(self.fits[order].sse)

    def exact(self, order: Order) -> bool:
        return self.sse(order) <= self.search.problem.floor
