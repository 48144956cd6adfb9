"""Published examples that the software must reproduce."""

from . import curves_and_outputs, guides, methods
from .runner import Example, Figure, Outcome, run

EXAMPLES = (*guides.EXAMPLES, *curves_and_outputs.EXAMPLES, *methods.EXAMPLES)

__all__ = ["EXAMPLES", "Example", "Figure", "Outcome", "run"]
