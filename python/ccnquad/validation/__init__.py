"""Compare reconstructed spectra with counted ones: metrics, baselines, tables and figures."""
