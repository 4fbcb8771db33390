"""The toolbox group Protocol."""
