"""What can keep a valid experiment from running."""


class RunnerError(Exception):
    """The store, the memory or the cluster cannot be used. The message says what to do."""
