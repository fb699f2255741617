"""Values very near a boundary between two numerals, such as 1 - exp(-10^9), by expansion in their small parts."""
