"""The real-time market for mFRR energy. Numbers in brackets are the equations of IPTO's aFRR and mFRR manual."""

from zygos_models.rtbm.rolling import RtbmResult, run_rtbm
from zygos_models.rtbm.settings import RtbmSettings

__all__ = ["RtbmResult", "RtbmSettings", "run_rtbm"]
