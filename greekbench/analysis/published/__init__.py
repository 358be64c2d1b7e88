"""Judge the numbers and claims of a source, which is usually a paper, against our runs.

    numbers        the verdict on each printed number
    sampling_law   its z-score against what the method should give
    power          whether that test could have shown a difference
    rows           whether its row of the table fits as a whole
    claims         the verdict on each claim, such as a convergence rate
    uncertainty    error bars that hold even when the runs are few
    outcome        from agreement or disagreement to a verdict
    fits           the best fit over settings that the source leaves unstated
    lookup         the summary of the cell that a number or a claim is about

A departure is a named variant of the source's method, such as one without discounting, that may
explain a number which the method as described does not give. docs/reproduction.md has the rules.
"""
