"""The stretch of a recording that suits a fit: a short call, or the steadiest one."""
