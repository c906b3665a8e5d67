"""A cache for methods. Unlike `functools.cache`, it is freed together with its object."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def remembered(method: Method) -> Method:
    """Compute a method's result once for each object and each set of positional arguments.

    The objects that use this never change. All that can vary, such as the scale of α_s, reaches a method as an
    argument, and so is a part of the key.
    """
    attribute = f"_results_of_{method.__name__}"

    @wraps(method)
    def remembering(self: Any, *arguments: Any) -> Any:
        results = vars(self).setdefault(attribute, {})
        if arguments not in results:
            results[arguments] = method(self, *arguments)
        return results[arguments]

    return cast(Method, remembering)
