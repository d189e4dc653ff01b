"""The automorphism group of a code, and the orbits of its colourings."""
