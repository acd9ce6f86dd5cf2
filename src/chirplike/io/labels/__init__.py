"""The labels that people put on a recording, in Praat, Raven, Audacity or a plain table.

`reader` tells the format. A `textgrid` has tiers. The rest are tables: `rows` splits them,
`headings` finds their columns, and `table` makes labels, with what is peculiar to `raven`.
Without a header, a table is read as `audacity` writes one.
"""

from chirplike.io.labels.beside import AUTO_LABELS, labels_beside, labels_of
from chirplike.io.labels.label import Label, Labels
from chirplike.io.labels.reader import read_labels

__all__ = ["AUTO_LABELS", "Label", "Labels", "labels_beside", "labels_of", "read_labels"]
