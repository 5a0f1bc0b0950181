"""The errors that users see."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

# pydantic loads its parts lazily, and PySide6's import hook breaks that if it arrives halfway through.
import pydantic.fields  # noqa: F401
from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)


class InputError(Exception):
    """Input that cannot be used. The message gives the cause and the remedy, fit to show as it is."""


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work that called it."""


@contextmanager
def errors_to(say: Callable[[str], object]) -> Iterator[None]:
    """An InputError ends the block, and its message goes to `say`."""
    try:
        yield
    except InputError as error:
        say(str(error))


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    choices = list(known)
    close = difflib.get_close_matches(name, choices, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    more = ", …" if len(choices) > 60 else ""
    return InputError(f"There is no {what} '{name}'.{hint} Choose from: {', '.join(choices[:60])}{more}.")


def validated(model: type[Model], values: Mapping[str, Any], what: str) -> Model:
    """Build `model`, turning its first complaint into an InputError that names the field and the value."""
    try:
        return model.model_validate(dict(values))
    except ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(str(part) for part in problem["loc"])
        if problem["type"] == "extra_forbidden" and len(problem["loc"]) == 1:
            raise unknown_name(what, place, model.model_fields) from None
        if problem["type"] == "missing" or (place and problem["input"] in (None, "")):
            raise InputError(f"The {what} '{place}' is missing.") from None
        rule = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if not place:
            raise InputError(rule) from None
        raise InputError(f"The {what} '{place}' is {str(problem['input'])[:60]!r}; {rule}.") from None
