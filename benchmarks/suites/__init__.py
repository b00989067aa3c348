"""One module a suite, each with a function ``rows``. Its docstring states the method."""
