"""What runs inside LibreOffice's own Python: the standard library and UNO, and nothing else.

The extension holds a copy of this folder under another name, so its imports are all relative.
"""
