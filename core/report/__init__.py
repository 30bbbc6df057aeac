"""Charts as data, and the HTML report."""
