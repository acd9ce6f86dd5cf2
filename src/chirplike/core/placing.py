"""Put samples, in the order and at the times that they were given, in the numerics' order."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.samples import Sampling, even_sampling


@dataclass(frozen=True, eq=False)
class Placing:
    sampling: Sampling  # without weights
    places: np.ndarray  # of each given sample in it

    @classmethod
    def of(
        cls, n: int, times: np.ndarray | None, sample_rate: float | None, step: float | None
    ) -> "Placing":
        """Times are in seconds. They lie on a grid if there is a rate, and else have a `step`."""
        if times is None:
            return cls(even_sampling(n), np.arange(n))
        elapsed = times - times.min()
        if sample_rate:
            places = np.rint(elapsed * sample_rate).astype(int)
            return cls(even_sampling(int(places.max()) + 1), places)
        assert step
        order = np.argsort(elapsed, kind="stable")
        return cls(Sampling(elapsed[order], False, step), np.argsort(order))

    def placed(self, values: np.ndarray, missing: float = 0.0) -> np.ndarray:
        result = np.full(self.sampling.n, missing)
        result[self.places] = np.where(np.isnan(values), missing, values)
        return result
