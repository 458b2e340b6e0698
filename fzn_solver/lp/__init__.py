"""Linear programs. Knows neither constraints nor lot sizing."""
