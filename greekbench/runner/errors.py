"""What can keep a valid experiment from running, or slow it down."""


class RunnerError(Exception):
    """The store, the memory or the cluster cannot be used. The message says what to do."""


class RunnerWarning(UserWarning):
    """The experiment runs and its numbers are right, but it takes longer than it should."""
