"""What runs inside LibreOffice's own Python: the standard library and UNO, and nothing else."""
