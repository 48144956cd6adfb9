"""The pages of a calibration session."""
