"""Reading a multi-region input-output table as its publisher lays it out."""
