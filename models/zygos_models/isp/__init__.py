"""The Integrated Scheduling Process: articles 59 and 60 of the Balancing Market Rulebook, as IPTO proposed them."""
