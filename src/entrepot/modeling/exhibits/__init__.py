"""What a report is made of: tables, pictures and their look."""
