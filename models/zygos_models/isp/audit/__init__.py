"""An independent check of an ISP result, written from articles 59 and 60 and from annex 1 of E-180/2025.

It reads the result tables and the fields of the inputs. It calls nothing that the model calls: `terms` and `opening`
read the declarations afresh, and import rules keep it that way.

`entity` and `system` ask whether every constraint holds, and `cost` whether the cost adds up. `left` asks whether
anything gave way while an offer was left, and `ties` whether equal offers were taken in order. Those two build a better
schedule and check it, so they find nothing in a result that is merely within its gap of the least cost.
"""

from zygos_models.breach import Breach
from zygos_models.isp.audit.check import audit
from zygos_models.isp.audit.left import OFFER_LEFT

__all__ = ["OFFER_LEFT", "Breach", "audit"]
