"""Errors that a user can act on. Each names the place, the cause and the remedy, and has its exit code."""

from os import PathLike


class BrakeTablesError(Exception):
    """Base of every error that is reported without a traceback."""

    exit_code = 1

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        page: int | None = None,
    ) -> None:
        # All arguments go to Exception so that the error survives pickling between processes.
        super().__init__(cause, remedy, file, line, page)
        self.cause = cause
        self.remedy = remedy
        self.file = None if file is None else str(file)
        self.line = line
        self.page = page

    def __str__(self) -> str:
        place = self.file or ""
        if self.line is not None:
            place += f", line {self.line}"
        if self.page is not None:
            place += f", page {self.page}"
        message = f"{place.removeprefix(', ')}: {self.cause}" if place else self.cause
        return f"{message}\n{self.remedy}" if self.remedy else message


class UsageError(BrakeTablesError, ValueError):
    """An argument, filter or name is not valid."""

    exit_code = 2


class InputError(BrakeTablesError):
    """A file is missing, unreadable, too large or does not fit its description."""

    exit_code = 3


class GateError(BrakeTablesError):
    """The rows about to be published fail an expectation."""

    exit_code = 4


class StaleError(BrakeTablesError):
    """The published dataset is not what the raw data builds."""

    exit_code = 5


class OutputError(BrakeTablesError):
    """A result cannot be written."""

    exit_code = 6


class PartialError(BrakeTablesError):
    """Some files or pages failed; the results of the others were delivered."""

    exit_code = 7


class MissingPackageError(BrakeTablesError, ModuleNotFoundError):
    """The slim install lacks what a command or function needs: the full package, or pandas."""

    exit_code = 8
