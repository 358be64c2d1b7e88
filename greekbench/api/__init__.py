"""The Python API. Import its names from `greekbench` itself."""
