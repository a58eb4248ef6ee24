"""The bundled studies, which double as templates."""
