"""Every method that applies to one joint, side by side."""
