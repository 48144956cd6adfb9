"""Published examples that the software must reproduce."""

from . import guides, methods
from .runner import Example, Figure, Outcome, run

EXAMPLES = (*guides.EXAMPLES, *methods.EXAMPLES)

__all__ = ["EXAMPLES", "Example", "Figure", "Outcome", "run"]
