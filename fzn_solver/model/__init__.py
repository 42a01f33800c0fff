"""A problem as plain data, and a checker of full assignments."""
