"""A calibration's inputs to its results, problems and verdicts. `evaluation.evaluate` does all of it."""
