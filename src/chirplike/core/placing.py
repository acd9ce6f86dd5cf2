"""Put samples, in the order and at the times that they were given, in the numerics' order."""

from dataclasses import dataclass

import numpy as np

from chirplike.core.samples import Sampling, even_sampling
from chirplike.core.spectra import parts_of, split


@dataclass(frozen=True, eq=False)
class Placing:
    sampling: Sampling  # without weights
    places: np.ndarray  # of each given sample's first value in it

    @classmethod
    def of(
        cls, samples: np.ndarray, times: np.ndarray | None, rate: float | None, step: float | None
    ) -> "Placing":
        """Times are in seconds. They lie on a grid if there is a rate, and else have a `step`."""
        if times is None:
            sampling, places = even_sampling(len(samples)), np.arange(len(samples))
        elif rate:
            places = np.rint((times - times.min()) * rate).astype(int)
            sampling = even_sampling(int(places.max()) + 1)
        else:
            assert step
            order = np.argsort(elapsed := times - times.min(), kind="stable")
            sampling, places = Sampling(elapsed[order], False, step), np.argsort(order)
        return cls(sampling.in_parts(parts_of(samples)), parts_of(samples) * places)

    def placed(self, values: np.ndarray, missing: complex = 0.0) -> np.ndarray:
        """A real value, such as a weight, serves both parts of a complex sample."""
        parts = self.sampling.parts
        result = np.full(self.sampling.n // parts, missing, np.result_type(values, float))
        result[self.places // parts] = np.where(np.isnan(values), missing, values)
        return split(result).repeat(parts // parts_of(result))
