"""Reading a hand calculation, judging it and awarding points."""
