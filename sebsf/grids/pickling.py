"""Turns a model and the user's functions into bytes, from which another process can make them again."""

import io
from types import FunctionType
from typing import Any

import cloudpickle

from sebsf.errors import InputError


class _Pickler(cloudpickle.Pickler):
    """A function from a Snakefile has no module. It is sent with its code, as one from a script is."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and value.__module__ is None:
            copy = FunctionType(
                value.__code__, value.__globals__, value.__name__, value.__defaults__, value.__closure__
            )
            copy.__module__, copy.__kwdefaults__, copy.__dict__ = "__main__", value.__kwdefaults__, vars(value)
            value = copy
        return super().reducer_override(value)


def pickled(value: Any) -> bytes:
    """Return what `pickle.loads` needs, even for lambdas and closures."""
    try:
        _Pickler(stream := io.BytesIO()).dump(value)
    except Exception as error:  # The objects that a user's function refers to can raise anything.
        raise InputError(
            f"workers: your function cannot be sent to another process ({error}). Put it into a module of its own,"
            " or use workers=1."
        ) from None
    return stream.getvalue()
