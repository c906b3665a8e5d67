"""A decorator that caches the results of a method. Unlike with `functools.cache`, they are freed with their object."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def remembered(method: Method) -> Method:
    """Decorate a method so that its result is computed once for each object and each set of positional arguments.

    The object must not change afterwards. Anything that can vary, such as the scale of α_s, must be passed as an
    argument, so that it is a part of the cache's key.
    """
    attribute = f"_results_of_{method.__name__}"

    @wraps(method)
    def remembering(self: Any, *arguments: Any) -> Any:
        results = vars(self).setdefault(attribute, {})
        if arguments not in results:
            results[arguments] = method(self, *arguments)
        return results[arguments]

    return cast(Method, remembering)
