"""From users' numbers, options, plans and limits to checked whole numbers."""
