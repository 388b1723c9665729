"""What every population model shares: equilibria, stability, trajectories and fates."""
