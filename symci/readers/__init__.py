"""Turn whatever a user holds into a code, a state or noise (docs/files.md and docs/noise.md).

There are two ways in: `inputs` gives a code, a state or a circuit, and `channels` gives noise.
They use:

- `names`: codes by name, such as steane or concat(...). `limits` has the names with inf in them.
- `codes/`: files and Python objects that hold stabilizers or a graph.
- `states/`: the amplitudes of a symmetric state.
- `noise/`: channels by name, and tables of error rates by qubit.
- `circuits/`: Stim's circuits and detector error models, as inputs or as noise (docs/circuits.md).
- `marks`: what files of codes, states and noise have in common.

A reader accounts for all of its input. Where it would have to guess, it refuses and names the
option that settles it. The readers of files and objects are imported when they are first needed,
so that a named code under a named channel does not wait for them.
"""
