"""Many codes and many channels at once: threshold surfaces, rates and searches."""
