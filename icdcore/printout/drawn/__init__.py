"""ECGs that a PDF draws as lines: its strokes and words, the leads among them, and their scale."""
