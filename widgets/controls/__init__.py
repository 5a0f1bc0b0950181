"""The theme, forms, tables and other building blocks of every screen."""
