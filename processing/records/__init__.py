"""From files to annual maxima, and what one record can tell."""

TITLE = "Records and at-site analysis"
