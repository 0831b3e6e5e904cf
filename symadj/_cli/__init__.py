"""The symadj command."""
