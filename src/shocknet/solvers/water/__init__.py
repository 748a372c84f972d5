"""Water in a sewer: arrays in, arrays out. docs/flood-model.md gives the equations."""
