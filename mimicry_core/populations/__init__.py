"""The three differential-equation models, the analysis that they share, and the agent model."""
