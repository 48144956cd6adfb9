"""The most that one request may ask for."""

MODEL_LENGTH = 10_000
MODEL_DEPTH = 40
INPUTS = 200
READINGS = 1_000_000
TEXT_LENGTH = 2_000
MIN_TRIALS = 100
MAX_TRIALS = 10_000_000
# Trials times the size of the model, which keeps the longest run to some seconds.
MONTE_CARLO_WORK = 1_000_000_000
OUTPUTS = 20
EQUATIONS = 100
FITS = 10
FIT_POINTS = 100_000
FIT_DEGREE = 10
