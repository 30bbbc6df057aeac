"""The errors that reach users. Each message says what is wrong, where, and what to do."""

from __future__ import annotations

from collections.abc import Iterable


class FloodEnvelopeError(Exception):
    """Anything that is shown as a message rather than a traceback."""


class InputError(FloodEnvelopeError):
    """A file, table or setting cannot be used as it is."""


class NoEstimate(FloodEnvelopeError):
    """One gauge or group has no result. The message becomes its `status`, and the rest go on."""


class Cancelled(FloodEnvelopeError):
    """The user stopped the run."""


def message_of(error: Exception) -> str:
    """A `NoEstimate` is a clause, made for a table's cell. Here it has stopped a whole run."""
    return f"No result: {error}." if isinstance(error, NoEstimate) else str(error)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Name some items in a message without flooding it."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def choose(value: str, choices: Iterable[str], what: str) -> str:
    """The choice that `value` names, in any letter case."""
    options = list(choices)
    wanted = str(value).strip().lower()
    if wanted not in options:
        raise InputError(f"'{value}' is not a known {what}. Use one of: {', '.join(options)}.")
    return wanted
