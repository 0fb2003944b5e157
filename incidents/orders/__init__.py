"""An order in the database: placing and stopping it, its outputs, the device queue, steps and audio."""
