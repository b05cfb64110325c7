"""Getting files from where they are published: ENTSO-E's API, IPTO's site, and a SCADA system's drop folder."""
