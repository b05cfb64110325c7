"""The Integrated Scheduling Process: articles 59 and 60 of the Balancing Market Rulebook, as IPTO proposed them."""

from zygos_models.isp.results import IspResult
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings

__all__ = ["IspResult", "IspSettings", "solve_isp"]
