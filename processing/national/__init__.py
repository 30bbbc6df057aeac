"""The methods that European countries prescribe."""

TITLE = "National methods"
