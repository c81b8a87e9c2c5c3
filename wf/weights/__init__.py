"""Weight functions: series, their calibration, and the true one from its moments."""
