"""The QGIS side of FieldStat.

The provider must load where numpy, scipy or matplotlib is missing. So the modules at this level, but for `run` and
`gdal_calls`, import none of them, and an algorithm imports `inputs`, `outputs`, `reports` and the mathematics inside
`execute`.
"""
