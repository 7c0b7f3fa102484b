"""This package gives workshop drawings: the assembly, its parts and its dial, dimensioned, as a DXF sheet or as
pictures for a page.

Begin at `sheet.py`, which takes these steps:

1. `measures.py` says what to dimension, `dimension_text.py` in what words, and `breakdown.py` on which part.
   `general_arrangement.py`, `frame.py` and `parts.py` say what each figure shows.
2. `figures.py` draws each as `entities.py`: first its `outlines.py`, then its dimensions on a `board.py`. `blanks.py`
   draws the flat pieces to be cut, with true `arcs.py`.
3. `notes.py` sets the notes, among them the `spring_note.py`, and the title block. `paper.py` offers papers and scales,
   and `packing.py` tries each.
4. `dxf.py` writes the sheet. For the page, `page_figure.py` writes one figure as SVG.
"""
