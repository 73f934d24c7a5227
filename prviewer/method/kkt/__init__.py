"""The linear algebra of a step: the Nesterov-Todd scaling, and the projection onto the scaled constraints."""
