"""A list of choices that reads in plain words and is stored by value."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsProcessingParameterEnum


class Choice(QgsProcessingParameterEnum):
    """Each entry ends in its value, as in "Complete spatial randomness [csr]".

    A model stores the entry, not its position, so it still runs when choices are added or reworded.
    """

    def __init__(
        self, name: str, label: str, words: Mapping[str, str], default: str | None, optional: bool
    ) -> None:
        entries = {value: f"{text} [{value}]" for value, text in words.items()}
        chosen = None if default is None else entries[default]
        super().__init__(name, label, list(entries.values()), False, chosen, optional, True)
        self._values = list(words)

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        """Accept a value or a position as well as an entry."""
        if value is None and self.defaultValue() is not None:  # QGIS 3.22 forgets the default
            return True
        known = [choice.lower().replace("-", "_") for choice in self._values]
        spelt = value_of(value, self._values).lower().replace("-", "_")
        return spelt in known or super().checkValueIsAcceptable(value, context)

    def valueAsPythonString(self, value: Any, context: Any) -> str:
        """Write the whole entry for the history and batches. QGIS would split it at commas."""
        entries = dict(zip(self._values, self.options(), strict=True))
        entry = entries.get(value_of(value, self._values))
        return super().valueAsPythonString(value, context) if entry is None else repr(entry)


def value_of(given: Any, values: Sequence[str]) -> str:
    """Read an entry, a value or a position. Anything else is left for the tool to refuse."""
    text = str(int(given) if isinstance(given, float) and given.is_integer() else given).strip()
    if isinstance(given, str) and text in values:
        return text
    if text.isdecimal() and int(text) < len(values):
        return values[int(text)]
    entry = re.search(r" \[([^\[]+)\]$", text)
    return entry[1] if entry else text
