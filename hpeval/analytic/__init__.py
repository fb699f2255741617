"""From expressions to matrix recurrences, tail bounds and enclosures."""
