"""Seeded ecological models, and independent checks of Refugia's answers about them."""
