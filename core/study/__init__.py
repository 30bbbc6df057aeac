"""The whole chain from inputs to design floods, and its file."""
