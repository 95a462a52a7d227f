"""Arrays of numbers as motions: which axis is time, and whether they hold a body."""
