"""What can be said before a calibration: whether it can be done, and when the next one should be."""
