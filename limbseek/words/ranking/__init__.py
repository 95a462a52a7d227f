"""From a sentence to spans: choose blocks, read their tracks, measure the evidence, and score it."""
