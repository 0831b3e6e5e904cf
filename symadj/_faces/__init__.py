"""What users touch: these classes collect declarations and hand on."""
