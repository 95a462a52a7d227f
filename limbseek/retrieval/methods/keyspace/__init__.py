"""Keyspace DTW in the order of a decision tree (Xiang, Zhuang and Wu)."""
