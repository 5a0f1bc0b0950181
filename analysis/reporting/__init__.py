"""One trial's result as JSON, tables, report sections, a methods paragraph and a stack of traces."""
