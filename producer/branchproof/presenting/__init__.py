"""What a user sees of a certificate: arrays, pictures, a report and exported files."""
