"""The one checker. It is given the user's limits and the trajectories, and trusts no planner."""
