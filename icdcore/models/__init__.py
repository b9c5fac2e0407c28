"""Training, evaluation and model files. `icdcore.cohorts` exports the stable names."""
