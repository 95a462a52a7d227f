"""English: words and their stems, what a phrase asks for, and the text of a library's clips."""
