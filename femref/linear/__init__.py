"""The sparse factorisation. It knows nothing of cracks."""
