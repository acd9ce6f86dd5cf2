"""A file for each family, with its laws, its search and its count of trials."""
