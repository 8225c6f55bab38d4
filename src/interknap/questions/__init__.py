"""The machinery of the questions that take many solves of one instance. See docs/questions.md."""
