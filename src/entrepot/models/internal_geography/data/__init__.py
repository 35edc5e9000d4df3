"""China's prefectures as an economy for `internal_geography`."""
