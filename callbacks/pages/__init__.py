"""One module a page: what it draws and says for a link.

The modules are laid out alike. A `*_chart` function draws one chart, and `CHARTS` lists those that can be
downloaded. A `*_part` function computes what one callback returns, in the order of that callback's outputs.
`register` adds the callbacks.
"""
