"""Design floods along rivers, hydrographs, and the files of hydraulic models."""
