"""The exceptions that cross from the engine to the algorithms. Each message tells what to do."""


class CoastCoverError(Exception):
    """A failure that the user reads as a message, without a traceback."""


class InputError(CoastCoverError):
    """A layer, a feature or a parameter cannot be used."""


class UnsafePathError(CoastCoverError):
    """A path breaks a limit."""


class Cancelled(CoastCoverError):
    """The user pressed Cancel."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")
