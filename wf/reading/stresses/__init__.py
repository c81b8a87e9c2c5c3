"""What a table means as a stress profile or field: its columns, curves, units and origin."""
