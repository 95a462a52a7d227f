"""ISOMAP curves, and the cuts that divide them into actions and primitives."""
