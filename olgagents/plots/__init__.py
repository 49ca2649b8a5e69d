"""Figures. Each function returns matplotlib figures; save one with `figure.savefig(path)`."""

from olgagents.core.lazy import lazy_exports

_EXPORTS = {
    "style": ("panels", "label", "legend", "shade"),
    "series": ("figures", "impulse_response"),
    "lifecycle": ("aggregates", "profiles", "burst", "expectations"),
    "households": ("life", "ledger", "distributions", "episodes"),
    "comparisons": ("welfare", "reform", "accuracy"),
    "sweeps": ("sweep",),
    "existence": ("existence_map",),
    "estimation": ("estimate",),
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _EXPORTS)
