"""AssetOpsBench's scenarios, trajectories, reports and evaluate command."""
