"""Ways to find good packings. They only propose: none of them proves anything."""
