"""What every format shares: the `Source` it becomes, limits, units, decoding and error wording."""
