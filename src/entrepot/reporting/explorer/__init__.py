"""The part of a report's page in which a reader chooses results. Its scripts are templates."""
