"""The base classes of models: of any asset, a diffusion, a Lévy model and a loss."""
