"""Automatic differentiation: jets, and the one way to declare a hand-written derivative.

Other packages use `autodiff.jet`, and never look inside a jet.
"""
