"""The methods that European countries prescribe, as general methods with national presets."""
