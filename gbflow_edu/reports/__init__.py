"""A problem or a solution written out for its reader: as mathematics, as JSON, or as CSV files."""
