"""What the libraries raise on bad input. Every message names its cause."""


class InputError(ValueError):
    """Input that is refused. The message is written for the person who gave it."""


class InstanceError(InputError):
    """Data that describes no valid instance."""


class FormatError(InputError):
    """A file that cannot be read, or an instance that a format cannot hold."""


class UnreachableError(InputError):
    """A request that the generator cannot meet. `field` names the input to change."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class InfeasibleError(InputError):
    """A sequence that is no solution. `row` counts from 0; the message counts from 1."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row = row
        self.cause = cause

    def __str__(self) -> str:
        return f"sequence {self.row + 1}: {self.cause}"
