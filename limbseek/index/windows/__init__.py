"""The index under `auto`: window statistics, their embedding, diffusion and inverted lists."""
