"""Serialises a model and the user's functions, so that they can be sent to the worker processes of `sebsf.grid`."""

import io
from types import FunctionType
from typing import Any

import cloudpickle

from sebsf.errors import InputError


class _Pickler(cloudpickle.Pickler):
    """A pickler that can also serialise a function defined in a Snakefile, which belongs to no module.

    Such a function is sent together with its code, as cloudpickle does for a function defined in a script.
    """

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and value.__module__ is None:
            copy = FunctionType(
                value.__code__, value.__globals__, value.__name__, value.__defaults__, value.__closure__
            )
            copy.__module__, copy.__kwdefaults__, copy.__dict__ = "__main__", value.__kwdefaults__, vars(value)
            value = copy
        return super().reducer_override(value)


def pickled(value: Any) -> bytes:
    """Serialise a value for `pickle.loads`, even if it holds lambdas or closures. Raise `InputError` if that fails."""
    try:
        _Pickler(stream := io.BytesIO()).dump(value)
    except Exception as error:  # The objects that a user's function refers to can raise anything.
        raise InputError(
            f"workers: your function cannot be sent to another process ({error}). Put it into a module of its own,"
            " or use workers=1."
        ) from None
    return stream.getvalue()
