"""Tree adjoining grammars: their files, their features, and their translation to CFTGs."""
