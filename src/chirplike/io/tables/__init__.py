"""Free-form text and workbooks, whose layout has to be guessed. This is the last resort."""
