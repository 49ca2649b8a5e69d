"""Figures. Each function returns matplotlib figures; save one with `figure.savefig(path)`."""

from olgagents.plots.series import figures, impulse_response

__all__ = ["figures", "impulse_response"]
