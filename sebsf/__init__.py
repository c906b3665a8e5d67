"""Dark-matter relic density with the Sommerfeld effect and QCD bound states of a coloured partner."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sebsf.version import __version__

if TYPE_CHECKING:
    from sebsf.models.loading import load_model
    from sebsf.plots.from_python import plot
    from sebsf.relic import (
        annihilation_today,
        cross_sections,
        decays,
        effective_cross_section,
        grid,
        relic_density,
        solve,
        yields,
    )

__all__ = [
    "__version__",
    "annihilation_today",
    "cross_sections",
    "decays",
    "effective_cross_section",
    "grid",
    "load_model",
    "plot",
    "relic_density",
    "solve",
    "yields",
]
_MODULES = {"load_model": "sebsf.models.loading", "plot": "sebsf.plots.from_python"}


def __getattr__(name: str) -> Any:
    """Import the solver, or matplotlib, on first use, so that the command line and the workflow start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'sebsf' has no attribute '{name}'")
    globals()[name] = getattr(import_module(_MODULES.get(name, "sebsf.relic")), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
