"""The stages of the default ranking, which `auto` and steering share.

`staged` prepares a query once. `propose` finds regions, `excerpts` reads them, `align` finds the best span in each,
`terms` measures how it differs, and `combine` makes a score of that. Last, `copies` marks the query's own take.
"""
