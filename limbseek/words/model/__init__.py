"""The learned model, which puts words and motion in one space. docs/word-model.md describes it."""
