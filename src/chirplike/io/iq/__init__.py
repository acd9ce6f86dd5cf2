"""The files of software radios, and signals whose I and Q are stored apart."""
