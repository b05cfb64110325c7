"""Reference loads and the aFRR quality factor: RAAEY decision E-21/2026 (Government Gazette B' 997)."""
