"""The methods of `Library`, one module for each job."""
