"""Each action on an order. Locks are taken in one sequence: order, instrument, item, calibration."""
