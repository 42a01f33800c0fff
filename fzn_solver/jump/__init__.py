"""Local search on constraint violations. It only proposes solutions."""
