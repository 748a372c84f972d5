"""The exceptions and the warning that users can catch."""


class ShocknetError(Exception):
    """A failure with a message for the user. The command prints it and exits with status 2."""


class InputError(ShocknetError, ValueError):
    """A file, table or parameter cannot be used. The message names the place and the remedy."""


class ShocknetWarning(UserWarning):
    """A result was produced, but it needs care."""
