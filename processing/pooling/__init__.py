"""Groups of similar gauges, their tests and their growth curves."""

TITLE = "Pooling and index flood"
