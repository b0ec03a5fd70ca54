"""What is known of one system: its roots, stability and responses."""
