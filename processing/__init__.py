"""The toolbox: thin algorithms over the core, in folders that match its groups."""
