"""Any estimators beside each other and the Cramér–Rao bound, against the SNR."""
