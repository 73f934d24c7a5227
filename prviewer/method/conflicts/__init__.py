"""Which of an infeasible model's constraints are to blame, and how far they must give way."""
