"""The sentences that the pages and the hand-outs share, one module a subject."""
