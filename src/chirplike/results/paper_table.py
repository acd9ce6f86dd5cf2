"""The components of a fit by the paper's criteria, whose set of columns programs rely on."""

from typing import Any

from pandas import DataFrame, Series


class PaperTable(DataFrame):
    """It gives `false_alarm` to whoever asks for it by name, but does not list it."""

    _metadata = ["chances"]  # noqa: RUF012 - pandas declares it so
    chances: list[float]

    @property
    def false_alarm(self) -> Series:
        return Series(self.chances, self.index, float, "false_alarm")

    def __getitem__(self, key: Any) -> Any:
        is_asked = isinstance(key, str) and key == "false_alarm" and key not in self.columns
        return self.false_alarm if is_asked else super().__getitem__(key)
