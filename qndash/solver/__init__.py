"""The quasi-Newton solver: one loop, with the update rule, line search and storage as its parts."""
