"""A solid laid on a mesh: its cells, faces, loads, attachments and fields."""
