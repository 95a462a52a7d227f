"""Compiling the everyday kernels all at once, on every core, so that no later command stalls."""
