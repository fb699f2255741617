"""The product tree, its task graph, and where that runs."""
