"""Tables of the law of a Lévy increment, found by inverting its transform."""
