"""Tables read from text files and workbooks as people save them, and the coordinates in them."""

from .coordinates import Coordinates, find_coordinates
from .reading import read_table
from .table import Column, Table, TableOptions

__all__ = ["Column", "Coordinates", "Table", "TableOptions", "find_coordinates", "read_table"]
