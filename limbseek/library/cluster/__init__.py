"""Running a library's work on Dask."""
