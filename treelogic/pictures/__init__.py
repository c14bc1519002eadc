"""Trees for the eye: SVG, LaTeX, notebooks, and a page to browse results in."""
