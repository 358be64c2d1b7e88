"""Present results as tables, figures and files.

`page.page` turns an experiment's results into a list of `elements`: headings, paragraphs and
tables. `text`, `markdown`, `latex` and `html` each render such a list. `curves` chooses what to
plot and `figures` draws it. `tidy` gives the unrounded records for CSV, JSON and pandas.
"""
