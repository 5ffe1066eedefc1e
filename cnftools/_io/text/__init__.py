"""From bytes to text, and what the readers of all formats share.

Start at `decoding`. A reader gets a whole file as a `text`, and cuts it into `tokens`.
"""
