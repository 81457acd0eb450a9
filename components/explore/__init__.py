"""The first view: the sentence, both plots and the equilibria."""
