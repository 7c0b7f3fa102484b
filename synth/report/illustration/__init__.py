"""This package draws the assembled instrument as SVG: the page's moving drawing, and the dial at full size.

Begin at `moving_drawing.py`, which chooses the views. Each is a `view_picture.py`: `painting.py` and `dial_drawing.py`
draw the parts, and `placer.py` finds room among the `labels.py` for what `annotations.py` has to say.
"""
