"""The exceptions and the warning that geopp raises."""


class GeoppError(ValueError):
    """A mistake in the input or the settings. The message names the cause and the cure."""


class GeoppWarning(UserWarning):
    """Something about the input that bears on how the result should be read."""


class CancelledError(Exception):
    """The user stopped the run."""
