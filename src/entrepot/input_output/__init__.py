"""An economy of regions and sectors with input-output links: its tables, arrays and shocks."""
