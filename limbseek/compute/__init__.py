"""Array types, compiled kernels and threads: what every layer computes with."""
