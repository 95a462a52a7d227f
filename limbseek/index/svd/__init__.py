"""Singular vectors of spans: signatures, the interval tree and kWAS (Li and Prabhakaran)."""
