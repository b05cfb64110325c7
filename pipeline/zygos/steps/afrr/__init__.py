"""The aFRR step: the controller's day, built from the RTBM's results, and its simulation as tables."""
