"""Plain packing of many pieces of few kinds, in time and memory that follow the kinds."""
