"""The reference site, and models of the inputs that are not public. Every row made here is labelled `modelled`."""
