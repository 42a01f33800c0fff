"""Small random packings with a twist, in many spellings, with all their solutions."""
