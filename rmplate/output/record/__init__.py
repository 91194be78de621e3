"""The calculation record: one HTML file, whose plans the browser draws from packed values."""
