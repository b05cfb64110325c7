"""Nodal prices of energy and deliverable reserve across the transmission grid and its feeders.

The model is that of a 2025 NTUA thesis on energy and reserve co-optimisation in transmission and distribution
networks, after the inscribed-boxes method of Ruan, Papavasiliou and Madani.
"""

from zygos_models.dlmp.model import DlmpCase, DlmpResult, DlmpSettings, solve_dlmp
from zygos_models.dlmp.network import Line, Network

__all__ = ["DlmpCase", "DlmpResult", "DlmpSettings", "Line", "Network", "solve_dlmp"]
