"""What a model or scheme can do beyond the least, and how it declares so.

A capability is a protocol: a list of methods, with their meaning. A class declares it with
`@offers`. An estimator or reference asks for it with `offered` or `required`, and so never needs to
know which model it has.
"""
