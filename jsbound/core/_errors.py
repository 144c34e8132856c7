"""The errors that jsbound raises on purpose."""


class InputError(ValueError):
    """A file, an instance or an argument cannot be used. The message names the cause."""
