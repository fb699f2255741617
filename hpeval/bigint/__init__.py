"""Large integers and balls: products, Newton iterations, radix conversion."""
