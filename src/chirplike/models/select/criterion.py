"""What a description is judged by: each component is resolved, and the rest counts as noise.

On a clean recording every imperfection is significant, so BIC alone never stops adding
components. A description stops at a level below the whole signal, unless what lies beneath that is
a few clear lines on noise.
"""

import math

from chirplike.core import limits
from chirplike.core.noise.floor import first_order_fit
from chirplike.core.solution import Solution

LEVEL = 10 ** (-limits.LEVEL_DB / 10)


def penalty(solution: Solution) -> float:
    """The paper's. Further harmonics are not searched for, so they pay the textbook half."""
    further = solution.size - len(solution.components)
    return solution.problem.per_parameter * (solution.parameters - further)


def order_row(solution: Solution) -> dict[str, float]:
    problem, (p, q) = solution.problem, solution.order
    sse = problem.scale**2 * max(float(solution.sse), problem.floor)
    return {"p": p, "q": q, "sse": sse, "score": problem.n * math.log(sse) + penalty(solution)}


def beats_in_red_noise(larger: Solution, simpler: Solution) -> bool:
    """By the penalised likelihood in AR(1) noise."""
    problem, used = larger.problem, larger.sampling.used
    ours, theirs = (first_order_fit(x.residuals[used], problem.floor)[1] for x in (larger, simpler))
    return problem.n * math.log(theirs / ours) > penalty(larger) - penalty(simpler)
