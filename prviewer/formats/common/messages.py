"""Sentences that several readers use."""

ANOTHER_PROBLEM = "it belongs to another problem"
EQUAL_BOUNDS = "Bounds that meet became further equations, after the others."
RELAXED = "This is not enforced: the relaxation is refined, and its optimum only bounds that of the marked problem."
SYMMETRIC_CONES_ONLY = "the method is for symmetric cones: nonnegative, Lorentz and semidefinite"
UNSYMMETRIC = "Some matrices are not symmetric. Only their symmetric part (M + M')/2 counts."
BOUNDED_TWICE = "Line {} bounds {} a second time at the same end. The later bound counts; some programs keep the first."
