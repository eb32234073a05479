"""Bifurcation diagrams of reaction-diffusion systems, as theorems (docs/api.md)."""

__version__ = "0.1.0"
