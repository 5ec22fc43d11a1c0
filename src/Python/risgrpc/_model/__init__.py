"""Networks, options and results, and their messages in the contract."""
