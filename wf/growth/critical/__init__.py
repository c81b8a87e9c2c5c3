"""Where K reaches a toughness: the size, the load, and the instant in a thermal shock."""
