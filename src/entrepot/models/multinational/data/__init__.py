"""Manufacturing trade and multinational production among countries, from public data."""
