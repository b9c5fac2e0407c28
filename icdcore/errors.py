"""Errors whose message, a cause and a cure, can be shown to a user as it is."""


class IcdError(Exception):
    """Base of every error that icdcore raises on purpose."""


class InputError(IcdError, ValueError):
    """A typed value or an argument is impossible."""


class ReadError(IcdError):
    """A file cannot be opened as a recording."""


class MissingDetailsError(ReadError):
    """A file does not state its sampling rate or unit; `missing` names which."""

    def __init__(self, message: str, missing: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.missing = missing


class PictureError(ReadError):
    """A file is a picture of an ECG, which has to be traced."""


class AnalysisError(IcdError):
    """A recording lacks what an analysis needs."""
