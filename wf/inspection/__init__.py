"""A whole inspection: each flaw is assessed, alone and with its neighbours, and ranked."""
