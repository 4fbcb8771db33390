"""The HTML report and JSON summary, and the sections that each step adds to them."""
