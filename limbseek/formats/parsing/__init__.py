"""What readers share: encodings, delimited text, number rows, keyframes and the reader subprocess."""
