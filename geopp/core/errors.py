"""The exceptions and the warning that geopp raises."""

from .markup import Marked, source_of


class GeoppError(ValueError):
    """A mistake in the input or the settings. The message names the cause and the cure."""

    def __str__(self) -> str:
        return Marked(self.args[0])

    def after(self, context: str) -> "GeoppError":
        """Return the same refusal, with words before its message."""
        return type(self)(context + source_of(self.args[0]), *self.args[1:])


class GeoppWarning(UserWarning):
    """Something about the input that bears on how the result should be read."""


class CancelledError(Exception):
    """The user stopped the run."""
