"""Speed, as ratios to peers timed in the same run. `python -m benchmarks --help` says how to run them."""
