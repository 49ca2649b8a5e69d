"""Work that takes many runs: sweeps, calibration and comparisons."""
