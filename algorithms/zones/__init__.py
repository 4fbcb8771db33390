"""The toolbox group Zones."""
