"""One module for each constraint family, and one table that registers them."""
