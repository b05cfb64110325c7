"""What needs a whole calendar month: the non-compliance charges, and the statement that lists them."""
