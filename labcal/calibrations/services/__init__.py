"""Every action on a calibration session."""
