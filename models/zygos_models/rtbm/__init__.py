"""The real-time market for mFRR energy. Numbers in brackets are the equations of IPTO's aFRR and mFRR manual."""
