"""Tables of numbers as motions: their clocks, their points, and the habits of the programs that write them."""
