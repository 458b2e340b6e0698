"""The compact relaxation of a plant, and one file for each family of cuts on its items."""
