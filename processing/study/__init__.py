"""The whole chain in one step, and its example."""

TITLE = "Flood study"
