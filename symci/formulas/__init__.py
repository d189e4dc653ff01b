"""Closed forms. Everything here needs sympy, so it is imported only when a formula is asked for."""
