"""One module per search method, and the hits that they return."""
