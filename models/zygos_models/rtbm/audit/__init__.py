"""An independent check of the real-time results, written from IPTO's manual and working from the tables and inputs.

It reads the fields of the input classes, and calls none of their methods and nothing of the clearing. The import rules
and a test hold it to that. Beyond each constraint, it asks whether the result is a good one: that nothing gave way
while an offer was left, that steps were taken in order, and that each price is an activated step's.
"""

from zygos_models.rtbm.audit.check import audit

__all__ = ["audit"]
