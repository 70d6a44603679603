"""The error and the warning that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the file, the key or line, and the mend."""


class ResultWarning(UserWarning):
    """A result may be wrong. The message says what to change."""
