"""The economy of China's provinces and their trading partners in 2007, from public data."""
