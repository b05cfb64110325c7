"""An independent check of the real-time results: every constraint, cost and price, from the tables and the inputs.

It shares the input classes with the clearing, and no logic. Import rules keep it from reaching the clearing.
"""

from zygos_models.rtbm.audit.check import audit

__all__ = ["audit"]
