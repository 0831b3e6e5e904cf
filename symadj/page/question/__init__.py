"""An exercise's question: what can be asked, the students' version, and the solution by parts."""
