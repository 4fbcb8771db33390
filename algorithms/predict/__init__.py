"""The toolbox group Predict."""
