"""This package is the workbench that `synth serve` opens in a browser.

The page holds the document's text and sends it with each request, so the server keeps nothing of it but drafts and
searches. Every answer carries the identity of the input that it belongs to.

Read `documents.py` first, then `routes.py`, and then `static/work.js`.
"""
