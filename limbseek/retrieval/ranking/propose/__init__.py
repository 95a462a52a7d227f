"""The first stage: regions that may hold a match, from the window index, the pose index or a scan."""
