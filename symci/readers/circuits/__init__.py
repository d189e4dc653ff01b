"""Stim's circuits and detector error models (docs/circuits.md). Stim itself parses them.

1. `sources` tells them from other inputs, and has Stim read them.
2. `steps` unrolls their loops within the limits, and keeps each instruction's line and decimals.
3. `instructions` turns each noise instruction into faults on qubits, with exact probabilities.
4. `code_noise` makes the noise on a code of those. `experiments` asks Stim which detectors and
   observables they flip.

Stim is imported only once an input is known to be one of its own.
"""
