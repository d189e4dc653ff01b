"""Pauli channels, erasure and correlated noise, and what is true of them whatever the code."""
