"""Simulate a Lévy increment from a table of its law, found by inverting its transform."""
