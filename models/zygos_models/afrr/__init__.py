"""Automatic frequency restoration: the load-frequency controller of IPTO's aFRR and mFRR manual, simulated at 4 s."""
