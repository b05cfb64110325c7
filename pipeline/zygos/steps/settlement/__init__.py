"""The settlement step: each entity's position, its amounts, and their versions."""
