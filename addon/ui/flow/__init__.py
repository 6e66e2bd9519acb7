"""Flow crowds and their preview."""
