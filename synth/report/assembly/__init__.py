"""This package gives the instrument as solids in one frame, by pose.

The page's drawing and the workshop's both start from this. Begin at `assembling.py`. `links.py` and `contacts.py` make
each stage a `piece.py` out of `solids.py`, in the sizes of the stock, and `gear.py` makes the gear one. `joining.py`
joins the pieces, `indicator.py` adds the pointer and the `dial.py` with its `graduation.py`, and `views.py` projects
them. `dimension_ends.py` finds each dimension on them, and `vectors.py` is the geometry that all the drawings share.
`crossings.py` finds what passes across a shaft, `bearings.py` carries that shaft, and `layout_notes.py` says so.
"""
