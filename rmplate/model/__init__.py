"""What the user describes: frozen, validated data."""
