"""The toolbox group Soil mapping."""
