"""The refTypes that labcal both writes and reads.

Those that start with `basic` are from the DKD's vocabulary. It has no words for the rest.
"""

NOMINAL = "basic_nominalValue"
REFERENCE = "basic_referenceValue"
INDICATION = "basic_indicationValue"
MEASURED = "basic_measuredValue"
ERROR = "basic_measurementError"
TEMPERATURE = "basic_temperature"
ADJUSTMENT = "basic_adjustment"
CONFORMITY = "basic_conformity"
RECALIBRATION = "basic_recalibration"
TRACEABLE = "basic_metrologicallyTraceableToSI"

FUNCTION = "labcal_function"
VARIANT = "labcal_variant"
DIRECTION = "labcal_direction"  # source or measure
STAGE = "labcal_stage"  # as-found, interim, as-left or unaffected
RANGE = "labcal_range"
FREQUENCY = "labcal_frequency"
TEST_LEVEL = "labcal_testLevel"
ZERO = "labcal_zero"  # a reading that the result has had subtracted
READING = "labcal_reading"  # any other figure that is printed beside a result
FREEDOM = "labcal_degreesOfFreedom"
HOLDS_AT = "labcal_referenceTemperature"
CONDITION = "labcal_condition"  # of the room or the supply, and never a part of the test point
SIMULATED = "labcal_simulated"
FURTHER = "labcal_furtherResult"  # a second result of a point, such as a loss tangent
CORRELATION = "labcal_correlation"  # of a further result with the earlier ones of its point
CURVE = "labcal_correctionCurve"  # fitted to the results, and so not one of them

INFINITE = "infinite"
