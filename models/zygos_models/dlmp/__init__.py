"""Nodal prices of energy and deliverable reserve across the transmission grid and its feeders.

The model is that of a 2025 NTUA thesis on energy and reserve co-optimisation in transmission and distribution
networks, after the inscribed-boxes method of Ruan, Papavasiliou and Madani.
"""
