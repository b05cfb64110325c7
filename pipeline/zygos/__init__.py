"""The pipeline: sources, validation, storage, steps, the reference site and the command line."""
