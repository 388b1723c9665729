"""From a file, as people save it, to a `Transect`. `_reading.py` is the way in."""
