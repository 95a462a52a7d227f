"""Keyspace lists and the ID3 tree (Xiang, Zhuang and Wu)."""
