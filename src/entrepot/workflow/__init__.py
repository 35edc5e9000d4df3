"""The plan of jobs, their digests, and the files between them. Private."""
