"""All that is only about the paper: its study, its Table 1 and its claims."""
