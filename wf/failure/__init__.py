"""The failure assessment diagram: fracture and plastic collapse in one criterion.

No standard was at hand. The formulas come from public transcriptions, and each says how many of
those agreed. See docs/theory/assessment.md.
"""
