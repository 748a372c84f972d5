"""The exceptions and the warning that users can catch."""


class ShocknetError(Exception):
    """A failure with a message for the user. The command prints it and exits with status 2.

    >>> import shocknet as sn
    >>> try:
    ...     sn.load("nowhere")
    ... except sn.ShocknetError as error:
    ...     print("nowhere" in str(error))
    True
    """


class InputError(ShocknetError, ValueError):
    """A file, table or parameter cannot be used. The message names the place and the remedy.

    That for an unknown keyword is a TypeError too.

    >>> import shocknet as sn
    >>> try:
    ...     sn.Model(disipation=0.01)
    ... except sn.InputError as error:
    ...     print(error)
    Model has no argument 'disipation'. Did you mean dissipation?
    """


class ShocknetWarning(UserWarning):
    """A result was produced, but it needs care. The result's `notes` repeat the warning.

    To stop at the first one:

    >>> import warnings
    >>> import shocknet as sn
    >>> warnings.simplefilter("error", sn.ShocknetWarning)
    """
