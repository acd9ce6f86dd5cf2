"""What the rest of the package asks of a model."""

from dataclasses import replace

import numpy as np

from chirplike.components import Kind
from chirplike.errors import InputError
from chirplike.estimate.orders import OrderSearch
from chirplike.settings import Settings


class Model:
    name: str
    kinds: tuple[Kind, ...]  # the order p counts the first, and q the second
    frequency_unit = "Hz"
    searches_rates = False  # whether the `rates` setting applies
    advice_if_empty = ""

    def parameters(self, p: int, q: int) -> int:
        """Of the components, as the paper counts them: without the constant."""
        return self.kinds[0].parameters * (p + q)

    def check(self, settings: Settings) -> None:
        """Refuse what no signal could satisfy."""
        if settings.q and len(self.kinds) == 1:
            raise InputError(
                f"The {self.name} model has no quadratics. Leave q out and set p alone."
            )

    def settled(self, settings: Settings, n: int) -> Settings:
        """The settings with nothing left automatic but the orders, checked against n samples."""
        self.check(settings)
        parameters = self.parameters(settings.p or 0, settings.q or 0) + settings.constant
        if parameters >= n:
            raise InputError(
                f"This order has {parameters} parameters, but there are only {n} samples. "
                "Lower p or q, or give more samples than parameters."
            )
        return replace(settings, rates="all", q=settings.q if len(self.kinds) > 1 else 0)

    def search(self, y: np.ndarray, settings: Settings) -> OrderSearch:
        return OrderSearch(y, self.settled(settings, len(y)), self.kinds)
