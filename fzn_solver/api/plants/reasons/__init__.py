"""Why a plant has no plan, and what would mend it."""
