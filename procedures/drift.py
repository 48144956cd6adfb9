"""The statistics of a standard's history, under the names that earlier releases gave them."""

from procedures.references.trend import FEWEST, Trend, largest_change, trend

__all__ = ["FEWEST", "Trend", "largest_change", "trend"]
