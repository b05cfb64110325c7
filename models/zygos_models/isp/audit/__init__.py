"""An independent check of an ISP result: every constraint and the cost, from the result tables and the inputs.

It shares the input classes with the Pyomo model, and no logic. Import rules keep it from reaching that model.
"""

from zygos_models.breach import Breach
from zygos_models.isp.audit.check import audit

__all__ = ["Breach", "audit"]
