"""The steps of RAAEY decision E-21/2026: reference loads, and the quality factors of aFRR baselines."""
