"""One file for each family of constraints: what it means, how it is posted, and how it propagates."""
