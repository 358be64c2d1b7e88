"""Keeps the hooks of released versions working, for plug-ins that override or call them.

Each public base class inherits one class from here, which does two things:

- It answers the released names, such as `scheme.path_refusal(wrt)`, from today's methods.
- When a subclass overrides a released hook, it gives that subclass today's method, written in terms
  of the hooks.

Nothing built in overrides or calls a released hook, and new code should not either. The adapters
import nothing from the packages that they serve, so their arguments are loosely typed.
"""
