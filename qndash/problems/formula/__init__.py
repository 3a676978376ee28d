"""Typed formulas. The text is parsed into a tree of allowed forms, and never run as code."""
