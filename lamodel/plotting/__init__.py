"""What all pictures share: the canvas, the symbols and the style."""
