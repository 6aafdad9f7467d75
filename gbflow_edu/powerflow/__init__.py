"""Newton's power flow: what a network does at given set points. No optimisation needs it."""
